import { posix } from "node:path";
import { usageError } from "../../base/errors.ts";
import type { Context } from "../../transport/context.ts";
import type { SyncScope } from "../model.ts";
import { isBelow, ROOT } from "../paths.ts";
import type { CachedState } from "../store/known-state.ts";
import { nestedTarget } from "../unsafe-folders.ts";
import { type LocalEntry, type LocalTree, scanProject } from "./scan.ts";

export interface Selection extends SyncScope, Pick<LocalTree, "rulesKey"> {
  entries: LocalEntry[];
  /** The whole project has no file, or none but dotfiles. */
  emptied: boolean;
}

const isWithin = (folder: string, path: string): boolean => path === folder || isBelow(folder, path);

/** `path` with `/` between plain names, or `.`. Refuses one that leaves the folder it is relative to. */
export function normalizeRelative(path: string): string {
  const normal = posix.normalize(path).replace(/(?<=.)\/$/, "");
  if (posix.isAbsolute(normal) || isWithin("..", normal) || normal.includes("\0")) {
    throw usageError(`${path} is not inside the project.`, "Give a path relative to the project's folder.");
  }
  return normal;
}

export function scanAndWarn({ project, target, caller }: Context, cached: CachedState | undefined): LocalTree {
  const tree = scanProject(project, target, { earlier: cached && { rulesKey: cached.rulesKey, files: cached.stamps } });
  for (const message of tree.warnings) caller.emit({ type: "warning", message });
  return tree;
}

export function select(context: Context, tree: LocalTree, only: string | undefined): Selection {
  const nested = nestedTarget(context);
  const isNested = (path: string): boolean => nested !== undefined && isWithin(nested, path);
  const all = nested === undefined ? tree.entries : tree.entries.filter(({ path }) => !isNested(path));
  const isIgnored = (path: string, isFolder: boolean): boolean => isNested(path) || tree.isIgnored(path, isFolder);
  const emptied = !all.some(({ kind, path }) => kind !== "folder" && !path.startsWith("."));
  const { rulesKey } = tree;
  const part = normalizeRelative(only ?? ROOT);
  if (part === ROOT) return { entries: all, isIgnored, rulesKey, emptied, covers: () => true };
  if (!all.some(({ path }) => path === part)) {
    throw usageError(
      `${part} is not among the files to sync.`,
      "Check that it exists, and is not ignored or excluded.",
    );
  }
  const entries = all.filter(({ path }) => isWithin(part, path) || isBelow(path, part));
  return { entries, isIgnored, rulesKey, emptied, covers: (path) => isWithin(part, path) };
}
