import { plural } from "../../base/text.ts";
import type { FileChange, SyncPlan } from "../model.ts";
import { sizeOf } from "../signature.ts";
import { FOLDER, isFile } from "../version.ts";

const NAMED = { people: 3, paths: 3 };

/** Why a sync needs a yes, and the changes that the yes is about. */
export interface Danger {
  reason: string;
  changes: FileChange[];
}

export function someOf(names: string[], most = NAMED.paths): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

const nameOf = ({ path }: FileChange): string => path.slice(path.lastIndexOf("/") + 1);

/** A few files that only move to another folder, under the same name, are still there. */
function isMassRemoval(lost: FileChange[], left: number, changes: FileChange[]): boolean {
  const removed = lost.length;
  if (removed < 3) return false;
  const arriving = new Set(changes.filter(({ found }) => found === undefined).map(nameOf));
  const moved = lost.filter((change) => arriving.has(nameOf(change))).length;
  if (removed - moved >= Math.max((left + moved) * 4, 3)) return true;
  return removed >= 100 || (removed >= 10 && removed >= left) || (removed >= 5 && left === 0);
}

export function newerWork({ rivals, changes }: SyncPlan): Danger | undefined {
  if (rivals.size === 0) return undefined;
  const latestFirst = [...rivals.values()].sort((left, right) => right.time.localeCompare(left.time));
  const people = [...Map.groupBy(latestFirst, ({ by }) => by)].map(([by, [latest]]) =>
    latest?.time ? `${by} on ${latest.time.slice(0, 10)} at ${latest.time.slice(11, 19)} UTC` : by,
  );
  const files = `${plural(rivals.size, "file")} (${someOf([...rivals.keys()].sort())})`;
  return {
    reason: `it would undo work that this checkout has never had, in ${files}, synced from another checkout by ${someOf(people, NAMED.people)}`,
    changes: changes.filter(({ path }) => rivals.has(path)),
  };
}

export function displacement({ changes }: SyncPlan): Danger | undefined {
  const displaced = changes.filter(({ inTheWay, backup }) => inTheWay && backup === "displaced");
  const files = plural(displaced.length, "file");
  const reason = `a folder on the server must make way for a file, and ${files} that only the server has would move to a backup`;
  return displaced.length > 0 ? { reason, changes: displaced } : undefined;
}

/** A sync that would leave little of what is there. An edit of our own file leaves that file there. */
export function wipe({ changes, snapshot, ledger, unchanged }: SyncPlan, isEmptied: boolean): Danger | undefined {
  const fateOf = ({ path, found, desired, inTheWay }: FileChange): "none" | "lost" | "foreign" | "edited" => {
    if (found === undefined || found === FOLDER || inTheWay) return "none";
    if (!desired) return "lost";
    const isTruncated =
      desired.source.entry?.size === 0 && isFile(found) && sizeOf(snapshot.signatures.get(path) ?? "") > 0;
    return isTruncated ? "lost" : ledger.files.has(path) ? "edited" : "foreign";
  };
  const { lost = [], foreign = [], edited = [] } = Object.groupBy(changes, fateOf);
  const left = unchanged + edited.length;
  const fate = `${plural(lost.length, "file")} would be removed${lost.some(({ desired }) => desired) ? " or emptied" : ""}`;
  if (lost.length > 0 && isEmptied) return { reason: `the project's folder is empty, so ${fate}`, changes: lost };
  if (isMassRemoval(lost, left + foreign.length, changes)) return { reason: `${fate} at once`, changes: lost };
  const gone = [...lost, ...foreign];
  if (gone.length < 10 || gone.length < left * 10) return undefined;
  const reason = `the server holds something else than this project: ${plural(gone.length, "file")} of its own would be replaced or removed, and ${left} match`;
  return { reason, changes: gone };
}
