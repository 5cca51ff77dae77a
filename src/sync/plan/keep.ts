import type { Evidence, FileChange, KeepReason, Kept, Plan } from "../model.ts";
import { ancestorsOf } from "../paths.ts";
import { type DataKind, databaseOf, journalsOf, kindByName } from "../shared/kinds.ts";
import type { IsShared } from "../shared/match.ts";
import { FOLDER, hasSameContent, isFile, isLink } from "../version.ts";
import type { MissedAt } from "./checkouts.ts";

/** All that decides whether a change may be made. */
export interface Ownership extends Pick<Plan, "ledger" | "snapshot"> {
  evidence: Evidence;
  missedAt: MissedAt;
  isShared: IsShared | undefined;
  overwrite: boolean | undefined;
}

export function noEvidence(): Evidence {
  return {
    pulled: new Map(),
    kinds: new Map(),
    folderLinks: new Set(),
    appFolders: new Set(),
    otherProjects: new Map(),
    seen: new Set(),
  };
}

export function dataKindOf({ kinds }: Evidence, path: string): DataKind | undefined {
  return kindByName(path) ?? kinds.get(path) ?? kinds.get(databaseOf(path) ?? "");
}

/** Whose work a change would undo, if that is another checkout's and this one has never had it. */
export function rivalOf({ evidence, missedAt }: Ownership, path: string): ReturnType<MissedAt> {
  return evidence.seen.has(path) ? undefined : (evidence.otherProjects.get(path) ?? missedAt(path));
}

/** Whether the server has other content in a file of ours than any sync left there. */
export function isServerEdit({ ledger, snapshot, evidence }: Ownership, path: string): boolean {
  const [synced, found] = [ledger.files.get(path), snapshot.versions.get(path)];
  return isFile(synced) && isFile(found) && !hasSameContent(synced, found) && !evidence.otherProjects.has(path);
}

/** Whether the server has something at the path that this checkout did not send. */
function isUnsent(ownership: Ownership, path: string): boolean {
  const { ledger, snapshot } = ownership;
  const found = snapshot.versions.get(path);
  if (found === undefined || found === FOLDER) return false;
  return (
    !hasSameContent(found, ledger.files.get(path)) ||
    ledger.provenance.origins.has(path) ||
    rivalOf(ownership, path) !== undefined
  );
}

function isSharedChange({ isShared, snapshot }: Ownership, { path, found, desired }: FileChange): boolean {
  if (!isShared) return false;
  // A journal that met another database than its own would corrupt it.
  if (found === undefined) return snapshot.versions.has(databaseOf(path) ?? "") && isShared(path, false);
  const mayBeFolder = found === FOLDER || isLink(found) || desired?.kind === "folder";
  return (found !== FOLDER && isShared(path, false)) || (mayBeFolder && isShared(path, true));
}

function standsForFolder({ ledger, evidence }: Ownership, { path, found, desired }: FileChange): boolean {
  if (!isLink(found)) return false;
  const isSynced = found === ledger.files.get(path);
  if (desired?.kind === "folder") return !isSynced || ledger.provenance.origins.has(path);
  return !isSynced && evidence.folderLinks.has(path);
}

function hasChangedRepeatedly(ownership: Ownership, { path, found, desired }: FileChange): boolean {
  const { ledger, evidence } = ownership;
  if (ledger.files.has(path)) return isServerEdit(ownership, path) && !!ledger.provenance.edits.get(path);
  // The server made it, and has changed it since it was pulled.
  return isFile(found) && !!desired && hasSameContent(desired.version, evidence.pulled.get(path));
}

/** Why the server's copy must stay, if it must. */
export function reasonToKeep(ownership: Ownership, change: FileChange): KeepReason | undefined {
  const { path, found, desired } = change;
  if (isSharedChange(ownership, change)) return "shared";
  if (ownership.overwrite || found === FOLDER || hasSameContent(found, desired?.version)) return undefined;
  if (standsForFolder(ownership, change)) return "link";
  const database = databaseOf(path) ?? path;
  if (found === undefined && !ownership.snapshot.versions.has(database)) return undefined;
  const kind = dataKindOf(ownership.evidence, path);
  // Rows may be in a journal alone, so a database and its journals stay or go together.
  const parts = kind === "database" ? [database, ...journalsOf(database)] : [path];
  if (kind && parts.some((part) => isUnsent(ownership, part))) return kind;
  return hasChangedRepeatedly(ownership, change) ? "changed_repeatedly" : undefined;
}

/**
 * Takes out the changes that have a reason, and those that cannot do without them: what would go inside a folder
 * that is now not made, and whatever would remove a folder above.
 */
export function withhold<R extends string>(
  all: FileChange[],
  reasonFor: (change: FileChange) => R | undefined,
): { changes: FileChange[]; withheld: FileChange[]; reasons: Map<string, R | "holds_kept"> } {
  const reasons = new Map<string, R | "holds_kept">();
  for (const change of all) {
    const reason = reasonFor(change);
    if (reason) reasons.set(change.path, reason);
  }
  if (reasons.size === 0) return { changes: all, withheld: [], reasons };
  const occupied = new Set(reasons.keys().flatMap(ancestorsOf));
  const isOccupied = ({ path, found }: FileChange): boolean => found === FOLDER && occupied.has(path);
  for (const change of all) {
    if (change.desired && isOccupied(change) && !reasons.has(change.path)) reasons.set(change.path, "holds_kept");
  }
  const unmade = new Set(all.filter(({ path, desired }) => desired && reasons.has(path)).map(({ path }) => path));
  const isWithheld = (change: FileChange): boolean =>
    reasons.has(change.path) || isOccupied(change) || ancestorsOf(change.path).some((folder) => unmade.has(folder));
  const { changes = [], withheld = [] } = Object.groupBy(all, (each) => (isWithheld(each) ? "withheld" : "changes"));
  return { changes, withheld, reasons };
}

/** What to tell of. A journal that the server lacks is told as its database, and a plain folder by its files. */
export function keptAmong({ snapshot }: Ownership, withheld: FileChange[], reasons: Map<string, KeepReason>): Kept[] {
  const kept = new Map<string, KeepReason>();
  for (const { path, found, desired } of withheld) {
    const reason = reasons.get(path);
    if (!reason || (found === FOLDER && !desired)) continue;
    kept.set(snapshot.versions.has(path) ? path : (databaseOf(path) ?? path), reason);
  }
  return [...kept].map(([path, reason]) => ({ path, reason }));
}

/** Has a backup made of the server's file or link, where none is planned. */
export function saved(change: FileChange): FileChange {
  const { found, backup } = change;
  return !backup && (isFile(found) || isLink(found)) ? { ...change, backup: "backups" } : change;
}

/** Saves a version that the ledger knows, but that this checkout may be unable to send again. */
export function savedIfLastCopy(ownership: Ownership, change: FileChange): FileChange {
  const { path, found, desired } = change;
  if (found === undefined || hasSameContent(found, desired?.version)) return change;
  const origin = ownership.ledger.provenance.origins.get(path);
  const isLast =
    origin === "server" ||
    rivalOf(ownership, path) !== undefined ||
    (!desired && (origin !== undefined || dataKindOf(ownership.evidence, path) !== undefined));
  return isLast ? saved(change) : change;
}

/** The server's journals of the databases that are replaced or removed. They must not meet another database. */
export function orphanedJournals(
  { snapshot, evidence }: Ownership,
  changes: FileChange[],
  stays: Set<string>,
): FileChange[] {
  const databases = changes.filter(
    ({ path, found, desired }) =>
      isFile(found) && !hasSameContent(found, desired?.version) && dataKindOf(evidence, path) === "database",
  );
  if (databases.length === 0) return [];
  const changed = new Set(changes.map(({ path }) => path));
  return databases
    .flatMap(({ path }) => journalsOf(path))
    .filter((path) => isFile(snapshot.versions.get(path)) && !changed.has(path) && !stays.has(path))
    .map((path) => ({ path, found: snapshot.versions.get(path), desired: undefined, backup: "backups" }));
}
