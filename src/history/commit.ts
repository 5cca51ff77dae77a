import { chmodSync, constants, copyFileSync, statSync } from "node:fs";
import { dirname, relative, sep } from "node:path";
import { BridgeError, errnoOf, messageOf } from "../base/errors.ts";
import { Leftovers } from "../base/leftovers.ts";
import { type ProjectFolder, resolveEntry, resolveForWriting } from "../safety/project-paths.ts";
import { type PathState, stateOf, statsOf } from "./state.ts";
import { beginEntry, dropEntry, keptCopy, pruneHistory, recordEntry } from "./store.ts";
import { type NewContent, Transaction } from "./transaction.ts";

/** `path` is relative to the project. Content is written through a symlink; `link` and `delete` act on the link. */
export type LocalChange = { path: string } & (NewContent | { kind: "delete" } | { kind: "folder" });

type Located = LocalChange & { real: string };

export interface Origin {
  /** `apply` or `pull`, as `undo` will name it. */
  operation: string;
  answer?: string;
}

export function relativeTo(root: string, real: string): string {
  return relative(root, real).split(sep).join("/");
}

function conflict(message: string): BridgeError {
  return new BridgeError(`${message} Nothing was changed.`, {
    code: "path_conflict",
    hint: "Move what is in the way, or use another path.",
  });
}

/** On macOS and Windows, names that differ only in case or accents' form are usually one file. */
function placeOf(real: string): string {
  return process.platform === "linux" ? real : real.normalize().toLowerCase();
}

function locate(project: ProjectFolder, changes: readonly LocalChange[]): Located[] {
  const byPlace = new Map<string, Located>();
  for (const change of changes) {
    const { kind, path } = change;
    const real = (kind === "link" || kind === "delete" ? resolveEntry : resolveForWriting)(project, path);
    const existing = statsOf(real);
    const other = byPlace.get(placeOf(real));
    if (other) throw conflict(`${other.path} and ${path} are the same file.`);
    if (existing && kind !== "folder" && !existing.isFile() && !existing.isSymbolicLink()) {
      throw conflict(`${path} is ${existing.isDirectory() ? "a folder" : "not a plain file"}.`);
    }
    if (existing || kind !== "delete") byPlace.set(placeOf(real), { ...change, real });
  }
  for (const { path, real } of byPlace.values()) {
    for (let above = dirname(real); above.length > project.root.length; above = dirname(above)) {
      const other = byPlace.get(placeOf(above));
      if (other && other.kind !== "folder" && other.kind !== "delete") {
        throw conflict(`${path} would be inside ${other.path}, which is not a folder.`);
      }
    }
  }
  return [...byPlace.values()];
}

/** Runs `work` on the disk, and takes all of it back if any of it fails. */
export function allOrNothing(root: string, work: (transaction: Transaction) => void, onRestored?: () => void): void {
  const transaction = new Transaction(new Leftovers(root));
  try {
    work(transaction);
  } catch (error) {
    const restored = transaction.reverse();
    if (restored) onRestored?.();
    if (errnoOf(error) === undefined) throw error;
    const outcome = restored ? "Every file is as it was." : "Some files could not be put back.";
    throw new BridgeError(`Could not write the files (${messageOf(error)}). ${outcome}`, {
      code: "write_failed",
      hint: `Check the permissions and the free space, then ${restored ? "try again" : "run `remote-bridge undo`"}.`,
    });
  }
  transaction.finish();
}

/**
 * Makes all of the changes or none, and records them for `undo`. The record is written before any file is replaced,
 * so `undo` also repairs what a killed process left. The caller has the `files` turn.
 */
export function commitChanges(project: ProjectFolder, changes: readonly LocalChange[], origin: Origin): void {
  const located = locate(project, changes);
  if (located.length === 0) return;
  const { root } = project;
  const folder = beginEntry(root);
  let bytes = 0;
  const keep = (real: string): PathState => {
    const before = stateOf(real);
    if (before.kind !== "file") return before;
    copyFileSync(real, keptCopy(folder, before), constants.COPYFILE_FICLONE);
    chmodSync(keptCopy(folder, before), 0o600);
    bytes += statSync(real).size;
    return before;
  };
  const work = (transaction: Transaction): void => {
    const steps = located.flatMap((change) =>
      change.kind === "folder" ? [] : { change, before: keep(change.real), staged: undefined as string | undefined },
    );
    const record = (): void => {
      const recorded = steps.map(({ change, before, staged }) => {
        const after: PathState = staged ? stateOf(staged) : change.kind === "delete" ? { kind: "absent" } : before;
        return { path: relativeTo(root, change.real), before, after };
      });
      const folders = transaction.createdFolders.map((real) => relativeTo(root, real));
      const { operation, answer } = origin;
      recordEntry(folder, { operation, answer, time: new Date().toISOString(), changes: recorded, folders, bytes });
    };
    // Deletions come first, since a folder may take a file's place.
    const deletions = located.filter(({ kind }) => kind === "delete");
    if (deletions.length > 0) record();
    for (const { real } of deletions) transaction.remove(real);
    for (const { kind, real } of located) if (kind === "folder") transaction.makeFolder(real);
    for (const step of steps) {
      if (step.change.kind !== "delete") step.staged = transaction.stage(step.change.real, step.change);
    }
    record();
    for (const { change, staged } of steps) if (staged) transaction.install(staged, change.real);
  };
  allOrNothing(root, work, () => dropEntry(folder));
  pruneHistory(root);
}
