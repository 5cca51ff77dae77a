import { z } from "zod";
import { onEachTarget } from "../scope.ts";
import { DESTROYS, defineTool, remoteFile, targetOrGroup } from "../tool.ts";
import { writtenText } from "./write-remote-file.ts";

export const editRemoteFileTool = defineTool({
  name: "edit_remote_file",
  description:
    "Replace one passage of a text file on the server, and no other byte, so secrets elsewhere in it stay. Otherwise as write_remote_file.",
  annotations: DESTROYS,
  input: {
    path: remoteFile,
    old: z.string().describe("Text that the file has exactly once; empty to append"),
    new: z.string(),
    target: targetOrGroup,
  },
  async run({ path, old, new: replacement, target }, scope) {
    const { editTextFile } = await import("../../transfer/files/write.ts");
    return onEachTarget(scope, target, async (context) =>
      writtenText("Edited", path, await editTextFile(context, path, old, replacement)),
    );
  },
});
