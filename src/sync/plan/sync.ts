import type {
  DesiredEntry,
  Evidence,
  FileChange,
  Kept,
  Plan,
  RemoteSnapshot,
  SyncIntent,
  SyncPlan,
  SyncScope,
} from "../model.ts";
import { ancestorsOf } from "../paths.ts";
import type { Ledger, Versions } from "../store/ledger/ledger.ts";
import type { Author } from "../store/ledger/provenance.ts";
import { contentOf, FOLDER, isFile } from "../version.ts";
import { checkoutNotes, type MissedAt } from "./checkouts.ts";
import {
  isServerEdit,
  keptAmong,
  noEvidence,
  type Ownership,
  orphanedJournals,
  reasonToKeep,
  rivalOf,
  savedIfLastCopy,
  withhold,
} from "./keep.ts";
import { startPlan, withNotes, withTracked } from "./notes.ts";
import { editNotes, originNotes, reasonNotToRemove } from "./origins.ts";
import { reconcile } from "./reconcile.ts";

/** The three sides of a sync: here, last synced, and the server. */
export interface Situation {
  local: DesiredEntry[];
  ledger: Ledger;
  snapshot: RemoteSnapshot;
  /** What a mirror found on the server and must leave alone. */
  skipped?: string[];
  /** Every path of the ledger is still here, so `local` need name only those that may have changed. */
  nothingIsGone?: boolean;
  evidence?: Evidence;
  /** This checkout, and what it has missed. */
  author?: Author;
  missedAt?: MissedAt;
}

/** What has become of a path that we synced, and that is not among the project's now. */
type Absence = "ignored" | "gone" | "lost" | "edited";

/** Of the files that were just deleted here, and that we never sent, the server's copy is ours only if it is equal. */
function claimDeleted(
  { ledger, snapshot }: Plan,
  scope: SyncScope,
  { deleted = [] }: SyncIntent,
): { claimed: Versions; theirs: string[] } {
  const { equal = [], other = [] } = Object.groupBy(deleted, ({ path, content }) => {
    const found = snapshot.versions.get(path);
    if (found === undefined || ledger.files.has(path) || scope.isIgnored(path, false) || scope.isShared?.(path, false))
      return "unaffected";
    return isFile(found) && contentOf(found) === Bun.SHA256.hash(content, "hex") ? "equal" : "other";
  });
  return {
    claimed: equal.map(({ path }) => [path, snapshot.versions.get(path) ?? null]),
    theirs: other.map(({ path }) => path),
  };
}

function sortAbsent(
  { ledger, snapshot }: Plan,
  isAbsent: (path: string) => boolean,
  scope: SyncScope,
  { remove }: SyncIntent,
): Partial<Record<Absence, string[]>> {
  return Object.groupBy(ledger.files.keys().filter(isAbsent), (path): Absence => {
    const [synced, found] = [ledger.files.get(path), snapshot.versions.get(path)];
    if (scope.isIgnored(path, synced === FOLDER)) return "ignored";
    if (found === undefined) return "lost";
    return found === synced || remove === "mirror" ? "gone" : "edited";
  });
}

function mirrorSurplus(
  { snapshot, skipped = [] }: Situation,
  isAbsent: (path: string) => boolean,
  scope: SyncScope,
): string[] {
  const occupied = new Set(skipped.flatMap(ancestorsOf));
  return [...snapshot.versions]
    .filter(([path, version]) => isAbsent(path) && !occupied.has(path) && !scope.isIgnored(path, version === FOLDER))
    .map(([path]) => path);
}

/** The ledger holds no `shared` path, so nothing that goes by the ledger can touch one. */
function withoutShared(plan: Plan, { local, nothingIsGone }: Situation, { isShared }: SyncScope): Plan {
  if (!isShared) return plan;
  const { files } = plan.ledger;
  const tracked = nothingIsGone ? local.map(({ path }) => path).filter((path) => files.has(path)) : [...files.keys()];
  const paths = tracked.filter((path) => isShared(path, files.get(path) === FOLDER));
  return withNotes(plan, paths.length > 0 ? [{ type: "forget", paths }] : []);
}

/** Of all that would make the server like the project, what may be done. */
function allowed(
  ownership: Ownership,
  all: FileChange[],
  localPaths: Set<string>,
  { remove }: SyncIntent,
): Pick<Plan, "changes" | "withheld" | "kept"> {
  const { changes, withheld, reasons } = withhold(
    all,
    (change) =>
      (remove === "mirror" ? undefined : reasonNotToRemove(ownership, change)) ?? reasonToKeep(ownership, change),
  );
  return {
    changes: [...changes, ...orphanedJournals(ownership, changes, localPaths)].map((change) =>
      savedIfLastCopy(ownership, change),
    ),
    withheld,
    kept: keptAmong(ownership, withheld, reasons),
  };
}

function rivalsAmong(ownership: Ownership, changes: FileChange[]): SyncPlan["rivals"] {
  const rivals: SyncPlan["rivals"] = new Map();
  for (const { path, found, desired } of changes) {
    const rival = (found === undefined ? desired?.kind !== "folder" : found !== FOLDER) && rivalOf(ownership, path);
    if (rival) rivals.set(path, rival);
  }
  return rivals;
}

/** Decides what a sync does. It is pure: the same situation always gives the same plan. */
export function planSync(situation: Situation, scope: SyncScope, intent: SyncIntent): SyncPlan {
  const { ledger, snapshot, nothingIsGone, author, evidence = noEvidence(), missedAt = () => undefined } = situation;
  const { isShared } = scope;
  const isFirstDeploy = intent.deploying && !ledger.attempted;
  const started = withNotes(
    withoutShared(startPlan(ledger, snapshot), situation, scope),
    isFirstDeploy ? [{ type: "attempt" }] : [],
  );
  const { claimed, theirs } = claimDeleted(started, scope, intent);
  const owning = withTracked(started, claimed);

  const local = isShared
    ? situation.local.map(
        (entry): DesiredEntry => (isShared(entry.path, entry.kind === "folder") ? { ...entry, claim: "drop" } : entry),
      )
    : situation.local;
  const localPaths = new Set(local.map(({ path }) => path));
  const isAbsent = (path: string): boolean => !localPaths.has(path) && scope.covers(path);
  const absent = nothingIsGone ? {} : sortAbsent(owning, isAbsent, scope, intent);
  const { ignored, gone = [], lost = [], edited = [] } = absent;
  const released = withTracked(
    withNotes(owning, ignored ? [{ type: "forget", paths: ignored }] : []),
    [...lost, ...edited].map((path) => [path, null]),
  );

  const unwanted =
    intent.remove === "mirror" ? mirrorSurplus(situation, isAbsent, scope) : intent.remove === "uploaded" ? gone : [];
  const wanted = reconcile(released, local, unwanted);
  const met = wanted.met.filter(({ claim }) => !claim);
  const ownership = { ledger: released.ledger, snapshot, evidence, missedAt, isShared, overwrite: intent.overwrite };
  const { changes, withheld, kept } = allowed(ownership, wanted.changes, localPaths, intent);
  const changed = new Set(changes.map(({ path }) => path));

  // What is kept although it is gone here is the server's from now on.
  const givenUp = withheld.filter(({ desired, inTheWay }) => !desired && !inTheWay);
  const settled = withTracked(
    released,
    givenUp.map(({ path }) => [path, null]),
  );
  const equal = new Set(met.map(({ path }) => path));
  const isCaughtUp = (path: string): boolean =>
    equal.has(path) || changed.has(path) || (!settled.ledger.files.has(path) && isAbsent(path));
  const tracked = withTracked(
    withNotes(settled, author ? checkoutNotes(settled.ledger, author, missedAt, isCaughtUp) : []),
    met.map(({ path, version = null }) => [path, version]),
    author,
  );
  const told = new Set([...changed, ...kept.map(({ path }) => path)]);
  const disowned = [...theirs, ...edited].filter((path) => !told.has(path));
  const repaired = changes.filter(({ path, desired }) => desired && isServerEdit(ownership, path));
  return {
    ...withNotes(tracked, originNotes({ ...ownership, ledger: started.ledger }, met)),
    changes,
    withheld,
    kept: [...kept, ...disowned.map((path): Kept => ({ path, reason: "edited" }))],
    closing: editNotes(
      ownership,
      repaired.map(({ path }) => path),
    ),
    rivals: rivalsAmong(ownership, changes),
    author,
    deploying: intent.deploying,
    stale: gone.filter((path) => !told.has(path) && snapshot.versions.get(path) !== FOLDER),
    unchanged: met.filter(({ kind }) => kind !== "folder").length,
  };
}
