import { TEMPORARY_PREFIX } from "../base/files.ts";
import { countFiles } from "./local/entry.ts";
import type { Selection } from "./local/selection.ts";
import type { RemoteSnapshot, SyncIntent, SyncPlan } from "./model.ts";
import { isBelow, ROOT } from "./paths.ts";
import { caseCollisions } from "./plan/case-collisions.ts";
import { foldersInTheWay } from "./plan/reconcile.ts";
import { planSync, type Situation } from "./plan/sync.ts";
import { spareCaseCollisions } from "./remote/case-collisions.ts";
import type { RemoteFolder } from "./remote/remote-folder.ts";
import { explore, isPlainName, statRemote } from "./remote/stat.ts";
import { bytesToRead } from "./remote/upload/payload.ts";
import { FOLDER, isFile } from "./version.ts";

// The two ways to gather what the one planner needs: from the cache, or from the server.

/** More than this is not sent on the chance that the server is as we left it. */
const MOST_OPTIMISTIC_BYTES = 1_000_000;

/**
 * A plan from the cache alone, where that is enough to send without a word from the server. It is safe because the
 * commit makes the server prove that it matches the cache before anything moves.
 */
export async function planOptimistically(
  remote: RemoteFolder,
  selection: Selection,
  intent: SyncIntent,
): Promise<SyncPlan | undefined> {
  const { cached } = remote;
  if (!cached?.digest || intent.remove === "mirror") return undefined;
  const { ledger, signatures, racy, root } = cached;
  if (intent.deleted?.some(({ path }) => !ledger.files.has(path))) return undefined;
  if (!racy.values().every((path) => isPlainName(path) && isFile(ledger.files.get(path)))) return undefined;
  const snapshot: RemoteSnapshot = { versions: ledger.files, signatures, racy, root };

  // Where nothing is gone, only the touched entries need planning.
  const touched = remote.local.touched(selection.entries, cached);
  const added = touched.filter(({ path }) => !ledger.files.has(path)).length;
  const nothingIsGone = selection.entries.length - added === ledger.files.size;
  const entries = nothingIsGone ? touched : selection.entries;

  const local = await remote.local.desiredEntries(entries, snapshot);
  if (foldersInTheWay(snapshot, local).length > 0) return undefined;
  const plan = planSync({ local, ledger, snapshot, nothingIsGone }, selection, intent);
  if (bytesToRead(plan) > MOST_OPTIMISTIC_BYTES || caseCollisions(plan, local).length > 0) return undefined;
  return { ...plan, unchanged: plan.unchanged + countFiles(selection.entries) - countFiles(entries) };
}

/** Plans from what the server really holds. */
export async function planFromServer(
  remote: RemoteFolder,
  selection: Selection,
  intent: SyncIntent,
): Promise<SyncPlan> {
  const snapshot = await statRemote(
    remote,
    [...selection.entries, ...(intent.deleted ?? [])].map(({ path }) => path),
  );
  const local = await remote.local.desiredEntries(selection.entries, snapshot);
  const blocking = foldersInTheWay(snapshot, local);
  await explore(remote, snapshot, blocking);
  const situation: Situation = { ledger: remote.known.ledger, snapshot, local };
  if (intent.remove === "mirror") {
    const shared = local.filter(({ path, kind }) => kind === "folder" && snapshot.versions.get(path) === FOLDER);
    const isOut = (path: string, isFolder: boolean): boolean =>
      !selection.covers(path) ||
      path.startsWith(TEMPORARY_PREFIX) ||
      blocking.some((folder) => isBelow(folder, path)) ||
      selection.isIgnored(path, isFolder);
    situation.skipped = await explore(remote, snapshot, [ROOT, ...shared.map(({ path }) => path)], isOut);
  }
  return spareCaseCollisions(remote, planSync(situation, selection, intent), local);
}
