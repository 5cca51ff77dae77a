import { TEMPORARY_PREFIX } from "../base/files.ts";
import { countFiles, type LocalEntry } from "./local/entry.ts";
import type { Selection } from "./local/selection.ts";
import type { FileChange, Kept, RemoteSnapshot, SyncIntent, SyncPlan } from "./model.ts";
import { isBelow, ROOT } from "./paths.ts";
import { caseCollisions } from "./plan/case-collisions.ts";
import { missedBy } from "./plan/checkouts.ts";
import { noEvidence } from "./plan/keep.ts";
import { startPlan } from "./plan/notes.ts";
import { foldersInTheWay } from "./plan/reconcile.ts";
import { planSync, type Situation } from "./plan/sync.ts";
import { spareCaseCollisions } from "./remote/case-collisions.ts";
import type { RemoteFolder } from "./remote/remote-folder.ts";
import { explore, isPlainName, statRemote } from "./remote/stat.ts";
import { bytesToRead } from "./remote/upload/payload.ts";
import { databaseOf, headOf, isCode, kindByContent, kindByName, mayBeDatabase } from "./shared/kinds.ts";
import type { CachedState, SharedState } from "./store/known-state.ts";
import { checkoutOf } from "./store/ledger/provenance.ts";
import { pulledVersions } from "./store/pulled.ts";
import { FOLDER, isFile } from "./version.ts";

// The two ways to gather what the one planner needs: from the cache, or from the server.

/** More than this is not sent on the chance that the server is as we left it. */
const MOST_OPTIMISTIC_BYTES = 1_000_000;

/** The changes that the three sides do not settle: they may touch what is the server's, or another checkout's. */
function doubtsAbout({ context }: RemoteFolder, { changes, withheld, rivals, ledger, kept }: SyncPlan): FileChange[] {
  const isDatabase = ({ path, found, desired }: FileChange): boolean => {
    if (found === undefined) return databaseOf(path) !== undefined;
    if (kindByName(path) === "database") return true;
    const size = desired?.kind === "file" ? (desired.source.entry?.size ?? 0) : 0;
    return mayBeDatabase(size) && kindByContent(headOf(`${context.project.root}/${path}`)) === "database";
  };
  const isInDoubt = (change: FileChange): boolean => {
    const { path, found, backup } = change;
    if (found === FOLDER) return false;
    const mayHoldData = found !== undefined && ledger.provenance.origins.has(path) && !isCode(path);
    return backup !== undefined || rivals.has(path) || mayHoldData || isDatabase(change);
  };
  const recognised = new Set(kept.filter(({ reason }) => reason !== "shared").map(({ path }) => path));
  return [
    ...changes.filter(isInDoubt),
    ...withheld.filter(({ path }) => recognised.has(databaseOf(path) ?? path) || recognised.has(path)),
  ];
}

/** Leaves out the `shared` entries, of which none may need sending. Undefined if the cache cannot tell. */
function setSharedAside(
  entries: LocalEntry[],
  { isShared }: Selection,
  { shared }: CachedState,
): { rest: LocalEntry[]; kept: Kept[] } | undefined {
  if (!isShared) return { rest: entries, kept: [] };
  const [present, withheld] = [new Set(shared?.present), new Set(shared?.withheld)];
  const { aside = [], rest = [] } = Object.groupBy(entries, ({ path, kind }) =>
    isShared(path, kind === "folder") ? "aside" : "rest",
  );
  if (!aside.every(({ path }) => present.has(path) || withheld.has(path))) return undefined;
  const files = aside.filter(({ path, kind }) => kind !== "folder" && present.has(path));
  return { rest, kept: files.map(({ path }) => ({ path, reason: "shared" })) };
}

/** What the next sync may assume of the `shared` paths, once this plan is carried out. */
export function sharedStateAfter(
  { changes, snapshot }: SyncPlan,
  { entries, isShared }: Selection,
): SharedState | undefined {
  if (!isShared) return undefined;
  const sent = new Set(changes.map(({ path }) => path));
  const paths = entries.filter(({ path, kind }) => isShared(path, kind === "folder")).map(({ path }) => path);
  const { present = [], withheld = [] } = Object.groupBy(paths, (path) =>
    snapshot.versions.has(path) || sent.has(path) ? "present" : "withheld",
  );
  return { present, withheld };
}

/**
 * A plan from the cache alone, where that is enough to send without a word from the server. It is safe because the
 * commit makes the server prove that it matches the cache before anything moves.
 */
export async function planOptimistically(
  remote: RemoteFolder,
  selection: Selection,
  intent: SyncIntent,
): Promise<SyncPlan | undefined> {
  const { cached, author } = remote;
  if (!cached?.digest || intent.remove === "mirror") return undefined;
  const { ledger, signatures, racy, root } = cached;
  if (!checkoutOf(ledger.provenance, author.keys)) return undefined;
  if (intent.deleted?.some(({ path }) => !ledger.files.has(path))) return undefined;
  if (!racy.values().every((path) => isPlainName(path) && isFile(ledger.files.get(path)))) return undefined;
  const snapshot: RemoteSnapshot = { versions: ledger.files, signatures, racy, root };

  // Where nothing is gone, only the touched entries need planning.
  const touched = remote.local.touched(selection.entries, cached);
  const added = touched.filter(({ path }) => !ledger.files.has(path)).length;
  const nothingIsGone = selection.entries.length - added === ledger.files.size;
  const entries = nothingIsGone ? touched : selection.entries;
  const sorted = setSharedAside(entries, selection, cached);
  if (!sorted) return undefined;

  const local = await remote.local.desiredEntries(sorted.rest, snapshot);
  if (foldersInTheWay(snapshot, local).length > 0) return undefined;
  const missedAt = missedBy(ledger, author);
  const plan = planSync({ local, ledger, snapshot, nothingIsGone, author, missedAt }, selection, intent);
  if (bytesToRead(plan) > MOST_OPTIMISTIC_BYTES || caseCollisions(plan, local).length > 0) return undefined;
  if (plan.withheld.length > 0 || doubtsAbout(remote, plan).length > 0) return undefined;
  const unchanged = plan.unchanged + countFiles(selection.entries) - countFiles(entries);
  return { ...plan, kept: [...plan.kept, ...sorted.kept], unchanged };
}

/** Plans from what the server really holds. */
export async function planFromServer(
  remote: RemoteFolder,
  selection: Selection,
  intent: SyncIntent,
): Promise<SyncPlan> {
  const { isShared } = selection;
  const paths = [...selection.entries, ...(intent.deleted ?? [])].map(({ path }) => path);
  const snapshot = await statRemote(remote, paths, isShared);
  const local = await remote.local.desiredEntries(selection.entries, snapshot);
  const blocking = foldersInTheWay(snapshot, local);
  await explore(remote, snapshot, blocking);
  const {
    author,
    known: { ledger },
  } = remote;
  const evidence = { ...noEvidence(), pulled: pulledVersions(remote.context.project.root) };
  const missedAt = missedBy(ledger, author, remote.needsRewrite ? undefined : remote.cached?.ledger.files);
  const situation: Situation = { ledger, snapshot, local, evidence, author, missedAt };
  if (intent.remove === "mirror") {
    const common = local.filter(
      ({ path, kind }) => kind === "folder" && snapshot.versions.get(path) === FOLDER && !isShared?.(path, true),
    );
    const isOut = (path: string, isFolder: boolean): boolean =>
      !selection.covers(path) ||
      path.startsWith(TEMPORARY_PREFIX) ||
      blocking.some((folder) => isBelow(folder, path)) ||
      selection.isIgnored(path, isFolder) ||
      isShared?.(path, isFolder) === true;
    situation.skipped = await explore(remote, snapshot, [ROOT, ...common.map(({ path }) => path)], isOut);
  }
  let plan = planSync(situation, selection, intent);
  const doubts = doubtsAbout(remote, plan);
  if (doubts.length > 0) {
    const { gatherEvidence } = await import("./evidence.ts");
    // With the ledger as the plan found it: this one has let go of the paths that it keeps.
    await gatherEvidence(remote, startPlan(ledger, snapshot), doubts, { evidence, missedAt, scope: selection, intent });
    plan = planSync(situation, selection, intent);
  }
  return spareCaseCollisions(remote, plan, local);
}
