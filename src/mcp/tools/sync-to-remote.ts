import { existsSync, lstatSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { z } from "zod";
import { usageError } from "../../base/errors.ts";
import { expandHome, isInside } from "../../base/folders.ts";
import { formatBytes, plural } from "../../base/text.ts";
import type { Project } from "../../config/types.ts";
import type { SyncResult } from "../../sync/sync.ts";
import { pathList } from "../output/paths.ts";
import { folderLine, requireProjectFolder } from "../project.ts";
import { onEachTarget } from "../scope.ts";
import { DESTROYS, defineTool, dryRun, targetOrGroup } from "../tool.ts";

/** Relative to the project; undefined for all of it. */
function partOfProject(root: string, given: string): string | undefined {
  const path = resolve(root, expandHome(given));
  const hint = `Give a file or folder inside ${root}, or omit local_path for the whole project.`;
  const real = existsSync(path) ? realpathSync(path) : path;
  if (!isInside(root, real)) throw usageError(`local_path ${given} is outside the project.`, hint);
  if (!lstatSync(path, { throwIfNoEntry: false })) throw usageError(`local_path ${given} does not exist.`, hint);
  // A symlink in the project is sent as itself.
  const entry = real === root ? root : join(realpathSync(dirname(path)), basename(path));
  return relative(root, isInside(root, entry) ? entry : real).replaceAll(sep, "/") || undefined;
}

export function syncSummary({ sent, removed, unchanged, size }: SyncResult): string {
  return `Sent ${plural(sent.length, "file")} (${formatBytes(size)}), removed ${removed.length}, ${unchanged} unchanged.`;
}

function syncText(project: Project, result: SyncResult, isDryRun: boolean): string {
  const { sent, removed, unchanged } = result;
  const planned = `Dry run: would send ${plural(sent.length, "file")}, remove ${removed.length}, ${unchanged} unchanged.`;
  return [
    isDryRun ? planned : syncSummary(result),
    folderLine(project),
    ...pathList(isDryRun ? "To send" : "Sent", sent),
    ...pathList(isDryRun ? "To remove" : "Removed", removed),
    ...pathList(
      "Kept as on the server",
      result.kept.map(({ path, reason }) => `${path} (${reason})`),
    ),
    ...pathList("Gone here, and left on the server", result.stale),
  ].join("\n");
}

export const syncToRemoteTool = defineTool({
  name: "sync_to_remote",
  description:
    "Send the project's changed files to the server, without restarting anything. Files that git ignores or the config excludes are not sent.",
  annotations: { ...DESTROYS, idempotentHint: true },
  input: {
    local_path: z.string().default(".").describe("Only this file or folder of the project; it keeps its place"),
    dry_run: dryRun,
    delete: z.boolean().default(false).describe("Also remove what exists only on the server. Needs the user's yes"),
    confirm: z.boolean().optional().describe("Has no effect: only the user can confirm"),
    target: targetOrGroup,
  },
  incidental: ["confirm"],
  shown: ["local_path", "delete"],
  usesFolder: true,
  async run(args, scope) {
    const { sync } = await import("../../sync/sync.ts");
    requireProjectFolder(scope.project);
    const only = partOfProject(scope.project.root, args.local_path);
    const options = { only, dryRun: args.dry_run, remove: args.delete ? "mirror" : "nothing" } as const;
    return onEachTarget(scope, args.target, async (context) =>
      syncText(scope.project, await sync(context, options), args.dry_run),
    );
  },
});
