import { posix } from "node:path";
import { usageError } from "../../base/errors.ts";
import type { Context } from "../../transport/context.ts";
import type { SyncScope } from "../model.ts";
import { isBelow, isWithin, ROOT } from "../paths.ts";
import { sharedMatcher } from "../shared/match.ts";
import type { CachedState } from "../store/known-state.ts";
import { nestedTarget } from "../unsafe-folders.ts";
import { linesOfPatterns, Rules, toByteString } from "./ignore/rules.ts";
import { type LocalEntry, type LocalTree, scanProject } from "./scan.ts";

export interface Selection extends SyncScope, Pick<LocalTree, "rulesKey"> {
  entries: LocalEntry[];
  /** The whole project has no file, or none but dotfiles. */
  emptied: boolean;
}

/** `path` with `/` between plain names, or `.`. Refuses one that leaves the folder it is relative to. */
export function normalizeRelative(path: string): string {
  const normal = posix.normalize(path).replace(/(?<=.)\/$/, "");
  if (posix.isAbsolute(normal) || isWithin("..", normal) || normal.includes("\0")) {
    throw usageError(`${path} is not inside the project.`, "Give a path relative to the project's folder.");
  }
  return normal;
}

export function scanAndWarn({ project, target, caller }: Context, cached: CachedState | undefined): LocalTree {
  const earlier = cached && !target.passedOver ? { rulesKey: cached.rulesKey, files: cached.stamps } : undefined;
  const tree = scanProject(project, target, { earlier });
  for (const message of tree.warnings) caller.emit({ type: "warning", message });
  return tree;
}

/** Whether a path is left out for this one command only, and so must stay in the ledger as it is. */
function passedOverIn({ target }: Context, tree: LocalTree): (path: string) => boolean {
  if (!target.passedOver) return () => false;
  let rules: Rules | undefined;
  return (path) => {
    rules ??= Rules.of(linesOfPatterns(target.passedOver ?? []));
    return rules.verdict(toByteString(path), false) === true && tree.isIgnored(path, false);
  };
}

export function select(context: Context, tree: LocalTree, only: string | undefined): Selection {
  const nested = nestedTarget(context);
  const isNested = (path: string): boolean => nested !== undefined && isWithin(nested, path);
  const all = nested === undefined ? tree.entries : tree.entries.filter(({ path }) => !isNested(path));
  const isIgnored = (path: string, isFolder: boolean): boolean => isNested(path) || tree.isIgnored(path, isFolder);
  const emptied = !all.some(({ kind, path }) => kind !== "folder" && !path.startsWith("."));
  const isShared = context.target.shared.length > 0 ? sharedMatcher(context.target) : undefined;
  const isPassedOver = passedOverIn(context, tree);
  const common = { isIgnored, isShared, rulesKey: tree.rulesKey, emptied };
  const part = normalizeRelative(only ?? ROOT);
  if (part === ROOT) return { ...common, entries: all, covers: (path) => !isPassedOver(path) };
  if (!all.some(({ path }) => path === part)) {
    throw usageError(
      `${part} is not among the files to sync.`,
      "Check that it exists, and is not ignored or excluded.",
    );
  }
  const entries = all.filter(({ path }) => isWithin(part, path) || isBelow(path, part));
  return { ...common, entries, covers: (path) => isWithin(part, path) && !isPassedOver(path) };
}
