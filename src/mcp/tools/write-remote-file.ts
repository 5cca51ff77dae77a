import { z } from "zod";
import { plural } from "../../base/text.ts";
import type { Written } from "../../transfer/files/write.ts";
import { refusePlaceholder } from "../placeholder.ts";
import { onEachTarget } from "../scope.ts";
import { DESTROYS, defineTool, remoteFile, targetOrGroup } from "../tool.ts";

export function writtenText(verb: string, path: string, { created, backup, size, notes }: Written): string {
  const done = `${created ? "Created" : verb} ${path} (${plural(size, "byte")}).`;
  return [done, ...notes, ...(backup === undefined ? [] : [`The old version is on the server at ${backup}.`])].join(
    " ",
  );
}

export const writeRemoteFileTool = defineTool({
  name: "write_remote_file",
  description:
    "Create or replace one whole text file on the server, atomically and with a backup. For files that exist only there: a sync overwrites those that the project has, so edit them locally. A [REDACTED:n] placeholder is never written. A path outside remote_path needs the user's yes.",
  annotations: { ...DESTROYS, idempotentHint: true },
  input: {
    path: remoteFile,
    content: z.string(),
    // Optional, so that an approval from before this argument still fits its call.
    exact: z.boolean().optional().describe("Do not keep the old file's encoding and line ends. Default false"),
    target: targetOrGroup,
  },
  shown: ["exact"],
  async run({ path, content, exact = false, target }, scope) {
    refusePlaceholder("content", content);
    const { writeTextFile } = await import("../../transfer/files/write.ts");
    return onEachTarget(scope, target, async (context) =>
      writtenText("Replaced", path, await writeTextFile(context, path, content, { exact })),
    );
  },
});
