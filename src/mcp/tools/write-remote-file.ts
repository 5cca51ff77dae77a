import { z } from "zod";
import { plural } from "../../base/text.ts";
import { refusePlaceholder } from "../placeholder.ts";
import { onEachTarget } from "../scope.ts";
import { DESTROYS, defineTool, targetOrGroup } from "../tool.ts";

export const writeRemoteFileTool = defineTool({
  name: "write_remote_file",
  description:
    "Create or replace one whole text file on the server, atomically and with a backup. For files that exist only there: a sync overwrites those that the project has, so edit them locally. Content with a [REDACTED:n] placeholder is refused. A path outside remote_path needs the user's yes.",
  annotations: DESTROYS,
  input: {
    path: z.string().min(1).describe("Relative to remote_path, or absolute"),
    content: z.string(),
    target: targetOrGroup,
  },
  async run({ path, content, target }, scope) {
    refusePlaceholder("content", content);
    const { writeTextFile } = await import("../../transfer/files/write.ts");
    return onEachTarget(scope, target, async (context) => {
      const { created, backup } = await writeTextFile(context, path, content);
      const done = `${created ? "Created" : "Replaced"} ${path} (${plural(Buffer.byteLength(content), "byte")}).`;
      return backup === undefined ? done : `${done} The old version is on the server at ${backup}.`;
    });
  },
});
