import type { DesiredEntry, FileChange, Plan, RemoteSnapshot } from "../model.ts";
import { ancestorsOf } from "../paths.ts";
import { FOLDER, SPECIAL, type Version } from "../version.ts";

/** What was last synced, and what the server holds. */
type Sides = Pick<Plan, "ledger" | "snapshot">;

/** Whether the path holds something that we did not put there, and that a backup can hold. */
function isTheirs({ ledger }: Sides, path: string, found: Version | undefined): boolean {
  return found !== undefined && found !== FOLDER && found !== SPECIAL && found !== ledger.files.get(path);
}

/** The folders on the server that stand where a file or a link should be. Their contents must be in the snapshot. */
export function foldersInTheWay(snapshot: RemoteSnapshot, entries: DesiredEntry[]): string[] {
  return entries
    .filter(({ path, kind }) => kind !== "folder" && snapshot.versions.get(path) === FOLDER)
    .map(({ path }) => path);
}

function writing(sides: Sides, desired: DesiredEntry): FileChange {
  const { path, kind } = desired;
  const found = sides.snapshot.versions.get(path);
  if (!isTheirs(sides, path, found)) return { path, found, desired, backup: undefined };
  const isOnlyCopy = !sides.ledger.files.has(path) && (kind === "folder" || found?.[0] === "l");
  return { path, found, desired, backup: isOnlyCopy ? "displaced" : "backups" };
}

function clearing(sides: Sides, folders: Set<string>): FileChange[] {
  if (folders.size === 0) return [];
  return [...sides.snapshot.versions]
    .filter(([path]) => ancestorsOf(path).some((folder) => folders.has(folder)))
    .map(([path, found]) => {
      const backup = isTheirs(sides, path, found) ? "displaced" : undefined;
      return { path, found, desired: undefined, inTheWay: true, backup };
    });
}

function removing(sides: Sides, path: string): FileChange {
  const found = sides.snapshot.versions.get(path);
  return { path, found, desired: undefined, backup: isTheirs(sides, path, found) ? "backups" : undefined };
}

/** The changes that bring `entries` about and remove `unwanted`, and the entries that the server has already. */
export function reconcile(
  sides: Sides,
  entries: DesiredEntry[],
  unwanted: string[],
): { changes: FileChange[]; met: DesiredEntry[] } {
  const { versions } = sides.snapshot;
  const isMet = ({ path, version }: DesiredEntry): boolean => version !== undefined && versions.get(path) === version;
  const { met = [], unmet = [] } = Object.groupBy(entries, (entry) => (isMet(entry) ? "met" : "unmet"));
  const cleared = clearing(sides, new Set(foldersInTheWay(sides.snapshot, unmet)));
  const clearedPaths = new Set(cleared.map(({ path }) => path));
  const removals = unwanted.filter((path) => versions.has(path) && !clearedPaths.has(path));
  const changes = [
    ...unmet.map((entry) => writing(sides, entry)),
    ...cleared,
    ...removals.map((path) => removing(sides, path)),
  ];
  return { changes, met };
}
