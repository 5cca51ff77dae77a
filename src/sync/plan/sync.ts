import type { DesiredEntry, Plan, RemoteSnapshot, SyncIntent, SyncPlan, SyncScope } from "../model.ts";
import { ancestorsOf } from "../paths.ts";
import type { Ledger, Versions } from "../store/ledger/ledger.ts";
import { contentOf, FOLDER, isFile } from "../version.ts";
import { startPlan, withNotes, withTracked } from "./notes.ts";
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
    if (found === undefined || ledger.files.has(path) || scope.isIgnored(path, false)) return "unaffected";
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

/** Decides what a sync does. It is pure: the same situation always gives the same plan. */
export function planSync(situation: Situation, scope: SyncScope, intent: SyncIntent): SyncPlan {
  const { local, ledger, snapshot, nothingIsGone } = situation;
  const isFirstDeploy = intent.deploying && !ledger.attempted;
  const started = withNotes(startPlan(ledger, snapshot), isFirstDeploy ? [{ type: "attempt" }] : []);
  const { claimed, theirs } = claimDeleted(started, scope, intent);
  const owning = withTracked(started, claimed);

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
  const { changes, met } = reconcile(released, local, unwanted);
  const changed = new Set(changes.map(({ path }) => path));
  return {
    ...withTracked(
      released,
      met.map(({ path, version = null }) => [path, version]),
    ),
    changes,
    stale: gone.filter((path) => !changed.has(path) && snapshot.versions.get(path) !== FOLDER),
    disowned: [...theirs, ...edited].filter((path) => !changed.has(path)),
    unchanged: met.filter(({ kind }) => kind !== "folder").length,
  };
}
