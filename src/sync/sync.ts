import { BridgeError } from "../base/errors.ts";
import { auditOperation, authorizeChange, refuseIfReadonly } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import { ProjectMoved } from "./local/files.ts";
import { type LocalTree, scanProject } from "./local/scan.ts";
import { type Selection, scanAndWarn, select } from "./local/selection.ts";
import type { BackupKind, SyncIntent, SyncPlan } from "./model.ts";
import { planFromServer, planOptimistically } from "./planning.ts";
import { questionFor, type SyncQuestion } from "./question.ts";
import { type CommitOptions, commit } from "./remote/commit.ts";
import { type RemoteFolder, withRemoteFolder } from "./remote/remote-folder.ts";
import { DIGEST } from "./remote/scripts/shell.ts";
import type { PendingReply } from "./remote/session.ts";
import { removedPaths, repairedPaths, sentPaths, warnOf, warnOfBackups } from "./report.ts";
import { expectedDigest } from "./store/cache/table.ts";
import { refuseUnsafeMirror, refuseUnsafeProject } from "./unsafe-folders.ts";

const TRIES = 4;

export interface SyncOptions extends SyncIntent {
  dryRun?: boolean;
  /** Compares contents at both ends, and trusts no cached state. */
  checksum?: boolean;
  /** Limits the sync to this project-relative file or folder. */
  only?: string | undefined;
  /** The caller has already asked the `require_confirmation` question. */
  approved?: boolean;
  /** Removals that the human has already agreed to, however many they are. */
  approvedRemovals?: string[] | undefined;
  /** A scan that the caller has just made. */
  tree?: LocalTree | undefined;
  /** Sees the scan. Leaving that to the sync lets the server check its files meanwhile. */
  onScan?: (tree: LocalTree) => void;
  /** Hears what went, even if what follows the sync fails. */
  onResult?: (result: SyncResult) => void;
}

/** Paths are relative to the project. An empty folder is listed as `name/`. */
export interface SyncResult {
  sent: string[];
  removed: string[];
  /** Gone here, and left on the server. */
  stale: string[];
  /** Changed or removed on the server, and put right. These are in `sent` too. */
  repaired: string[];
  /** The folders on the server where its own versions of files were saved. */
  backups: string[];
  unchanged: number;
  /** What was sent over the link. */
  bytes: number;
}

interface Sequel extends Pick<CommitOptions, "follow"> {
  /** Nothing follows but the session's end, so a sync with no work need not make another round trip. */
  leavesIfIdle?: boolean;
}

function conclude(
  remote: RemoteFolder,
  plan: SyncPlan,
  { remove, onResult }: SyncOptions,
  backupFolders?: Record<BackupKind, string>,
): SyncResult {
  const { caller } = remote.context;
  const repaired = repairedPaths(plan);
  const missing = repaired.filter((path) => !plan.snapshot.versions.has(path));
  const backups = warnOfBackups(caller, plan, backupFolders);
  warnOf(caller, missing, (files) => `${backupFolders ? "Restored" : "Would restore"} ${files} missing on the server`);
  warnOf(caller, plan.disowned, (files) => `Leaving ${files} gone here but changed on the server`);
  const [sent, removed] = [sentPaths(plan), removedPaths(plan, remove === "mirror")];
  const { stale, unchanged } = plan;
  const result = {
    sent,
    removed,
    stale,
    repaired,
    backups,
    unchanged,
    bytes: backupFolders ? remote.session.bytes : 0,
  };
  onResult?.(result);
  return result;
}

/** With nothing to send, the handshake has already said whether the server is as we left it. */
async function isDone(remote: RemoteFolder, { changes, notes, snapshot }: SyncPlan): Promise<boolean> {
  return changes.length + notes.length + snapshot.racy.size === 0 && (await remote.isIntact());
}

function restlessError(path: string | undefined): BridgeError {
  return new BridgeError(`${path ?? "The server's copy"} kept changing during the sync, so nothing was changed.`, {
    code: "sync_unsettled",
    hint: "Run it again once that is quiet, or exclude the file that keeps changing.",
  });
}

/** A sync in a session that holds the lock. It plans again whenever either end turns out to have moved on. */
export async function syncFolder(remote: RemoteFolder, options: SyncOptions & Sequel): Promise<SyncResult> {
  const { context } = remote;
  const isMirror = options.remove === "mirror";
  const tree = options.tree ?? scanAndWarn(context, remote.cached);
  options.onScan?.(tree);
  let selection = select(context, tree, options.only);
  let approved = options.approved || !context.target.requireConfirmation;
  let removable = new Set(options.approvedRemovals);
  let whole = false;
  let moved: string | undefined;
  const openQuestion = (plan: SyncPlan): SyncQuestion | undefined => {
    if (approved && plan.changes.every(({ desired }) => desired)) return undefined;
    const question = questionFor(context, plan, selection, isMirror);
    const isNewDanger = question?.danger && !question.removed.every((path) => removable.has(path));
    return !approved || isNewDanger ? question : undefined;
  };
  if (isMirror) refuseUnsafeMirror(await remote.session.handshake);
  const finish = (plan: SyncPlan, backupFolders?: Record<BackupKind, string>): SyncResult => {
    // Only a sync of the whole project forgets every path that the rules now leave out.
    if (options.only === undefined) remote.rulesKey = selection.rulesKey;
    return conclude(remote, plan, options, backupFolders);
  };

  for (let tries = 0; tries < TRIES; tries++) {
    try {
      if (selection.rulesKey !== remote.rulesKey) remote.rulesKey = undefined;
      const guess = tries === 0 ? await planOptimistically(remote, selection, options) : undefined;
      const optimistic = guess && !openQuestion(guess) ? guess : undefined;
      if (optimistic && options.leavesIfIdle && (await isDone(remote, optimistic))) return finish(optimistic);
      const plan = optimistic ?? (await planFromServer(remote, selection, options));
      const question = optimistic ? undefined : openQuestion(plan);
      if (question) {
        await authorizeChange(context, question);
        approved = true;
        removable = new Set(question.removed);
      }
      const result = await commit(remote, plan, {
        assuming: optimistic && remote.cached,
        whole,
        follow: options.follow,
      });
      if (result.outcome === "done") return finish(plan, result.backupFolders);
      whole ||= result.outcome === "badPatch";
      moved = undefined;
      if (!optimistic) remote.expireHandshake();
    } catch (error) {
      if (!(error instanceof ProjectMoved)) throw error;
      moved = error.path;
    }
    selection = select(context, scanProject(context.project, context.target), options.only);
  }
  throw restlessError(moved);
}

function preview<T>(
  context: Context,
  options: SyncOptions,
  use: (remote: RemoteFolder, plan: SyncPlan, selection: Selection) => T,
): Promise<T> {
  refuseUnsafeProject(context);
  return withRemoteFolder(context, { ignoreCache: options.checksum }, async (remote) => {
    const selection = select(context, options.tree ?? scanAndWarn(context, remote.cached), options.only);
    if (options.remove === "mirror") refuseUnsafeMirror(await remote.session.handshake);
    const plan = await planFromServer(remote, selection, options).catch((error) => {
      throw error instanceof ProjectMoved ? restlessError(error.path) : error;
    });
    return use(remote, plan, selection);
  });
}

/** The question that a sync would have now, for a caller that asks it ahead. Changes nothing. */
export function previewQuestion(context: Context, options: SyncOptions): Promise<SyncQuestion | undefined> {
  return preview(context, options, (_, plan, selection) =>
    questionFor(context, plan, selection, options.remove === "mirror"),
  );
}

export function withSyncLock<T>(
  context: Context,
  options: SyncOptions & { deferDriftCheck?: boolean },
  work: (remote: RemoteFolder) => Promise<T>,
): Promise<T> {
  refuseIfReadonly(context, "sync");
  refuseUnsafeProject(context);
  return withRemoteFolder(
    context,
    { lockFor: "sync", ignoreCache: options.checksum, deferDriftCheck: options.deferDriftCheck },
    work,
  );
}

export function auditedSync(remote: RemoteFolder, options: SyncOptions, sequel: Sequel): Promise<SyncResult> {
  return auditOperation(remote.context, "sync", async (details) => {
    const result = await syncFolder(remote, { ...options, ...sequel });
    Object.assign(details, { sent: result.sent.length, removed: result.removed.length });
    return result;
  });
}

function checkThenSync(context: Context, options: SyncOptions): Promise<SyncResult> {
  return withSyncLock(context, options, (remote) =>
    auditedSync(remote, options, { follow: () => remote.session.finish(), leavesIfIdle: true }),
  );
}

/** With no scan to do meanwhile, the check of the server's other files would only delay the change, so it comes after. */
async function syncThenCheck(context: Context, options: SyncOptions): Promise<SyncResult> {
  const { first, isIntact } = await withSyncLock(context, { ...options, deferDriftCheck: true }, async (remote) => {
    let digest: PendingReply | undefined;
    const follow = (): void => {
      digest = remote.session.send(DIGEST, { chained: true });
      remote.session.finish();
    };
    const first = await auditedSync(remote, options, { follow });
    return { first, isIntact: (await digest?.())?.stdout.toString("latin1", 0, 64) === expectedDigest(remote.known) };
  });
  if (isIntact) return first;
  const second = await checkThenSync(context, options);
  const both = (list: "sent" | "removed" | "repaired" | "backups"): string[] => [
    ...new Set([...first[list], ...second[list]]),
  ];
  const lists = { sent: both("sent"), removed: both("removed"), repaired: both("repaired"), backups: both("backups") };
  const unchanged = first.unchanged - (lists.sent.length - first.sent.length);
  return { ...lists, stale: second.stale, unchanged: Math.max(unchanged, 0), bytes: first.bytes + second.bytes };
}

export async function sync(context: Context, options: SyncOptions): Promise<SyncResult> {
  if (options.dryRun) {
    return preview(context, options, (remote, plan, selection) => {
      const danger = questionFor(context, plan, selection, options.remove === "mirror")?.danger;
      if (danger) context.caller.emit({ type: "note", message: `A real run would ask first: ${danger}.` });
      return conclude(remote, plan, options);
    });
  }
  return options.tree && !options.checksum ? syncThenCheck(context, options) : checkThenSync(context, options);
}
