import { z } from "zod";
import { isRealProject } from "../../config/hosts.ts";
import type { Source } from "../../transfer/copy/source.ts";
import { requireProjectFolder } from "../project.ts";
import { onEachTarget, onTarget } from "../scope.ts";
import { DESTROYS, defineTool, targetOrGroup } from "../tool.ts";

export const copyFileTool = defineTool({
  name: "copy_file",
  description:
    "Copy a file or folder, binary too, to, from or between servers, like cp -r: verified, with a backup. Write a server's side as TARGET:PATH, or :PATH for `target`. Relative paths start in remote_path or the project. A path outside them, secrets, or replacing shared or local files needs the user's yes.",
  annotations: DESTROYS,
  input: {
    source: z.string().min(1).describe("Such as staging:logs/app.log"),
    destination: z.string().min(1).describe("A new name, or a folder to copy into"),
    target: targetOrGroup,
  },
  usesFolder: true,
  shown: ["source", "destination"],
  async run({ source: given, destination, target }, scope) {
    const { readEnds } = await import("../../transfer/copy/ends.ts");
    const { copyHere, copyToServer } = await import("../../transfer/copy/copy.ts");
    const { localSource } = await import("../../transfer/copy/local-source.ts");
    const { remoteSource } = await import("../../transfer/copy/remote-source.ts");
    const { copyText } = await import("../../ui/copy-text.ts");
    const { from, to } = readEnds(given, destination, { project: scope.project, target });
    if (isRealProject(scope.project) && !(from.isRemote && to.isRemote)) requireProjectFolder(scope.project);
    const shown = { dryRun: false, listsAll: false };
    const toServers = (source: Source): Promise<string> =>
      onEachTarget(scope, to.target, async (context) => copyText(await copyToServer(context, source, to.path), shown));
    if (!from.isRemote) return toServers(await localSource(scope, from.path));
    return onTarget(scope, from.target, async (context) => {
      const source = await remoteSource(context, from.path);
      return to.isRemote ? toServers(source) : copyText(await copyHere(context, source, to.path), shown);
    });
  },
});
