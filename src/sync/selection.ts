import { posix } from "node:path";
import { usageError } from "../base/errors.ts";
import type { Context } from "../transport/context.ts";
import type { Remembered } from "./belief.ts";
import { nestedTarget } from "./guards.ts";
import { isBelow, ROOT } from "./paths.ts";
import { type LocalEntry, type LocalTree, scanProject } from "./scan.ts";

/** The part of the project that one sync is about. */
export interface Selection extends Pick<LocalTree, "isIgnored" | "rulesKey"> {
  entries: LocalEntry[];
  /** The whole project has no file, or none but dotfiles. */
  emptied: boolean;
  /** Whether a path that is gone here is this sync's concern. */
  covers(path: string): boolean;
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

export function scanAndWarn({ project, target, caller }: Context, cached: Remembered | undefined): LocalTree {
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
