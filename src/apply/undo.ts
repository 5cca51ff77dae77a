import { dirname } from "node:path";
import type { Caller } from "../base/caller.ts";
import { BridgeError, EXIT } from "../base/errors.ts";
import { plural } from "../base/text.ts";
import { allOrNothing } from "../history/commit.ts";
import { type PathState, sameContent, sameState, stateOf, statsOf } from "../history/state.ts";
import { dropEntry, type HistoryEntry, keptCopy, newestEntry, readableEntries } from "../history/store.ts";
import type { Transaction } from "../history/transaction.ts";
import { takeTurn } from "../history/turns.ts";
import { type ProjectFolder, resolveEntry } from "../safety/project-paths.ts";

interface UndoResult {
  /** What was taken back, and when it had been done. */
  operation: string;
  time: string;
  files: { path: string; action: "restored" | "deleted" }[];
  /** How many more can be taken back. */
  remaining: number;
}

interface Reversal {
  path: string;
  real: string;
  before: PathState;
  editedSince: boolean;
}

function planReversals(project: ProjectFolder, entry: HistoryEntry): Reversal[] {
  return entry.changes.flatMap(({ path, before, after }) => {
    const real = resolveEntry(project, path);
    const now = stateOf(real);
    if (sameState(now, before)) return [];
    if (before.kind === "file" && !sameContent(stateOf(keptCopy(entry.folder, before)), before)) {
      throw new BridgeError(`The kept copy of ${path} is missing or damaged. Nothing was changed.`, {
        code: "damaged_state",
        hint: `Remove ${entry.folder} to give up on this ${entry.operation}.`,
      });
    }
    // A folder is never overwritten: either it was made along with the rest and goes too, or the undo fails.
    const editedSince = now.kind !== "folder" && !sameContent(now, after) && !sameContent(now, before);
    return now.kind === "folder" && before.kind === "absent" ? [] : { path, real, before, editedSince };
  });
}

async function confirmOverwriting(caller: Caller, operation: string, paths: string[]): Promise<void> {
  const { choice } = await caller.human.ask({
    kind: "overwrite",
    target: undefined,
    title: "Undo anyway, and lose the later edits?",
    subject: paths,
    reasons: [`${plural(paths.length, "file")} changed after that ${operation}`],
  });
  if (choice === "yes") return;
  throw new BridgeError(`Nothing was undone, because ${paths.join(", ")} changed after that ${operation}.`, {
    code: "not_confirmed",
    hint: "To give up those edits, answer yes on a terminal, or pass --yes.",
    exitCode: EXIT.refused,
  });
}

function restore(transaction: Transaction, entry: HistoryEntry, { real, before }: Reversal): void {
  if (before.kind === "link") transaction.install(transaction.stage(real, before), real);
  if (before.kind !== "file") return;
  const file = keptCopy(entry.folder, before);
  transaction.install(transaction.stage(real, { kind: "copy", file, mode: before.mode }), real);
}

async function undoNewest(project: ProjectFolder, caller: Caller): Promise<UndoResult> {
  const entry = newestEntry(project.root);
  if (!entry) {
    throw new BridgeError(`There is nothing to undo in ${project.root}.`, {
      code: "nothing_to_undo",
      hint: "`undo` takes back what `apply` and `pull` wrote in this project.",
    });
  }
  const reversals = planReversals(project, entry);
  const edited = reversals.filter(({ editedSince }) => editedSince).map(({ path }) => path);
  if (edited.length > 0) await confirmOverwriting(caller, entry.operation, edited);
  const folders = entry.folders.toReversed().map((path) => resolveEntry(project, path));
  // A removed file waits outside the folders that were made for it, so that they become empty.
  const made = new Set(folders);
  const outermost = (real: string): string => (made.has(dirname(real)) ? outermost(dirname(real)) : real);
  allOrNothing(project.root, (transaction) => {
    for (const { real, before } of reversals) {
      if (before.kind === "absent" && statsOf(real)) transaction.remove(real, outermost(real));
    }
    for (const folder of folders) transaction.removeFolder(folder);
    for (const reversal of reversals) restore(transaction, entry, reversal);
  });
  dropEntry(entry.folder);
  return {
    operation: entry.operation,
    time: entry.time,
    files: reversals.map(({ path, before }) => ({ path, action: before.kind === "absent" ? "deleted" : "restored" })),
    remaining: readableEntries(project.root).length,
  };
}

/** Takes back the newest recorded change to the project's files. The server is not touched. */
export async function undo(project: ProjectFolder, caller: Caller): Promise<UndoResult> {
  const endTurn = await takeTurn(project.root, "files", caller);
  return undoNewest(project, caller).finally(endTurn);
}
