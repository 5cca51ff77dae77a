import { existsSync, readdirSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import type { FileChange, SyncPlan } from "../model.ts";
import { isWithin } from "../paths.ts";
import { type Danger, someOf } from "../plan/danger.ts";
import { headOf } from "../shared/kinds.ts";
import { fieldsOf, git } from "./git.ts";
import { ownGitFolderOf, repositoryAround } from "./ignore/git-rules.ts";
import { readRuleFile } from "./ignore/rule-file.ts";
import type { Selection } from "./selection.ts";

/** A pointer is three lines of fixed length but for the size, so files of other sizes need not be opened. */
const POINTER = { start: "version https://git-lfs.github.com/spec/v1", fewestBytes: 120, mostBytes: 150 };

function lfsPointers(root: string, { changes }: SyncPlan): Danger | undefined {
  const pointers = changes.filter(({ path, desired }) => {
    const size = desired?.kind === "file" ? (desired.source.entry?.size ?? 0) : 0;
    return (
      size >= POINTER.fewestBytes && size <= POINTER.mostBytes && headOf(join(root, path)).startsWith(POINTER.start)
    );
  });
  if (pointers.length === 0) return undefined;
  const names = someOf(pointers.map(({ path }) => path));
  return {
    reason: `this clone has Git LFS pointers in place of ${names}, which \`git lfs pull\` fetches`,
    changes: pointers,
  };
}

function hasNoFiles(folder: string): boolean {
  try {
    return readdirSync(folder).every((name) => name === ".git");
  } catch {
    return true;
  }
}

function submodulesIn(root: string, { entries }: Selection): string[] {
  const nested = entries
    .filter(({ path }) => path.endsWith("/.gitmodules"))
    .map(({ path }) => dirname(join(root, path)));
  return [...new Set([repositoryAround(root) ?? root, root, ...nested])].flatMap((top) => {
    const text = readRuleFile(join(top, ".gitmodules"))?.toString() ?? "";
    const paths = text.matchAll(/^[ \t]*path[ \t]*=[ \t]*"?([^\r\n"]*[^\s"])/gm);
    return [...paths].map(([, path = ""]) => relative(root, join(top, path)).replaceAll(sep, "/"));
  });
}

function missingSubmodules(root: string, plan: SyncPlan, selection: Selection): Danger | undefined {
  const affected = plan.changes.filter(({ desired }) => !desired || desired.kind === "folder");
  const paths = [...affected.map(({ path }) => path), ...plan.stale];
  if (paths.length === 0) return undefined;
  const missing = submodulesIn(root, selection).filter(
    (folder) => hasNoFiles(join(root, folder)) && paths.some((path) => isWithin(folder, path)),
  );
  if (missing.length === 0) return undefined;
  const changes = affected.filter(({ path }) => missing.some((folder) => isWithin(folder, path)));
  const reason = `this clone lacks the submodule ${someOf(missing)}, which \`git submodule update --init --recursive\` fetches`;
  return { reason, changes };
}

function sparseCheckout(root: string, { changes }: SyncPlan): Danger | undefined {
  const removals = changes.filter(({ desired }) => !desired);
  const top = removals.length > 0 ? repositoryAround(root) : undefined;
  if (top === undefined || !existsSync(join(ownGitFolderOf(top), "info", "sparse-checkout"))) return undefined;
  const tracked = fieldsOf(git(root, ["ls-files", "-t", "-z"]));
  const skipped = new Set(tracked.filter((line) => line.startsWith("S ")).map((line) => line.slice(2)));
  const absent: FileChange[] = removals.filter(({ path }) => skipped.has(path));
  const reason = `this is a sparse checkout, which only leaves out ${someOf(absent.map(({ path }) => path))}`;
  return absent.length > 0 ? { reason, changes: absent } : undefined;
}

/** Where the plan follows from what git did not check out, rather than from the project. */
export function gapsInClone(root: string, plan: SyncPlan, selection: Selection): (Danger | undefined)[] {
  return [lfsPointers(root, plan), missingSubmodules(root, plan, selection), sparseCheckout(root, plan)];
}
