import { BridgeError } from "../base/errors.ts";
import { auditOperation, authorizeChange, refuseIfReadonly } from "../safety/guard.ts";
import type { Context } from "../transport/context.ts";
import { planBlindly } from "./blind-plan.ts";
import { expectedDigest } from "./cache/table.ts";
import { type CommitOptions, commit } from "./commit.ts";
import { refuseUnsafeMirror, refuseUnsafeProject } from "./guards.ts";
import { ProjectMoved } from "./local-files.ts";
import { type Place, withPlace } from "./place.ts";
import type { Shelf } from "./plan.ts";
import { questionFor, type SyncQuestion } from "./question.ts";
import { removedPaths, repairedPaths, sentPaths, warnOf, warnOfBackups } from "./report.ts";
import { type LocalTree, scanProject } from "./scan.ts";
import { type Selection, scanAndWarn, select } from "./selection.ts";
import type { Ticket } from "./server/session.ts";
import { DIGEST } from "./server/shell.ts";
import { type Intent, type SyncPlan, surveyAndPlan } from "./sync-plan.ts";

const TRIES = 4;

export interface SyncOptions {
  /** What goes from the server: nothing, what we uploaded and is now gone here, or all that is not here. */
  remove: "nothing" | "uploaded" | "mirror";
  dryRun?: boolean;
  /** Compares contents at both ends, and trusts no remembered state. */
  checksum?: boolean;
  /** Limits the sync to this project-relative file or folder. */
  only?: string | undefined;
  /** The caller has already asked the `require_confirmation` question. */
  approved?: boolean;
  /** Removals that the human has already agreed to, however many they are. */
  approvedRemovals?: string[] | undefined;
  /** Files just deleted here. The server's copy counts as ours if it has this content, whoever put it there. */
  deleted?: { path: string; content: Uint8Array }[] | undefined;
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
  place: Place,
  plan: SyncPlan,
  { remove, onResult }: SyncOptions,
  shelves?: Record<Shelf, string>,
): SyncResult {
  const { caller } = place.context;
  const repaired = repairedPaths(plan);
  const missing = repaired.filter((path) => !plan.view.versions.has(path));
  const backups = warnOfBackups(caller, plan, shelves);
  warnOf(caller, missing, (files) => `${shelves ? "Restored" : "Would restore"} ${files} missing on the server`);
  warnOf(caller, plan.disowned, (files) => `Leaving ${files} gone here but changed on the server`);
  const [sent, removed] = [sentPaths(plan), removedPaths(plan, remove === "mirror")];
  const { stale, unchanged } = plan;
  const result = { sent, removed, stale, repaired, backups, unchanged, bytes: shelves ? place.session.bytes : 0 };
  onResult?.(result);
  return result;
}

/** With nothing to send, the greeting has already said whether the server is as we left it. */
async function isDone(place: Place, { changes, notes, view }: SyncPlan): Promise<boolean> {
  return changes.length + notes.length + view.unsettled.size === 0 && (await place.isIntact());
}

function restlessError(path: string | undefined): BridgeError {
  return new BridgeError(`${path ?? "The server's copy"} kept changing during the sync, so nothing was changed.`, {
    code: "sync_unsettled",
    hint: "Run it again once that is quiet, or exclude the file that keeps changing.",
  });
}

/** A sync in a session that holds the lock. It plans again whenever either end turns out to have moved on. */
export async function syncPlace(place: Place, options: SyncOptions & Intent & Sequel): Promise<SyncResult> {
  const { context } = place;
  const isMirror = options.remove === "mirror";
  const tree = options.tree ?? scanAndWarn(context, place.remembered);
  options.onScan?.(tree);
  let selection = select(context, tree, options.only);
  let approved = options.approved || !context.target.requireConfirmation;
  let removable = new Set(options.approvedRemovals);
  let whole = false;
  let moved: string | undefined;
  const openQuestion = (plan: SyncPlan): SyncQuestion | undefined => {
    if (approved && plan.changes.every(({ wish }) => wish)) return undefined;
    const question = questionFor(context, plan, selection, isMirror);
    const isNewDanger = question?.danger && !question.removed.every((path) => removable.has(path));
    return !approved || isNewDanger ? question : undefined;
  };
  if (isMirror) refuseUnsafeMirror(await place.session.greeting);
  const finish = (plan: SyncPlan, shelves?: Record<Shelf, string>): SyncResult => {
    // Only a sync of the whole project forgets every path that the rules now leave out.
    if (options.only === undefined) place.rulesKey = selection.rulesKey;
    return conclude(place, plan, options, shelves);
  };

  for (let tries = 0; tries < TRIES; tries++) {
    try {
      if (selection.rulesKey !== place.rulesKey) place.rulesKey = undefined;
      const guess = tries === 0 ? await planBlindly(place, selection, options) : undefined;
      const blind = guess && !openQuestion(guess) ? guess : undefined;
      if (blind && options.leavesIfIdle && (await isDone(place, blind))) return finish(blind);
      const plan = blind ?? (await surveyAndPlan(place, selection, options));
      const question = blind ? undefined : openQuestion(plan);
      if (question) {
        await authorizeChange(context, question);
        approved = true;
        removable = new Set(question.removed);
      }
      const result = await commit(place, plan, { assuming: blind && place.remembered, whole, follow: options.follow });
      if (result.outcome === "done") return finish(plan, result.shelves);
      whole ||= result.outcome === "badPatch";
      moved = undefined;
      if (!blind) place.pristine = false;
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
  use: (place: Place, plan: SyncPlan, selection: Selection) => T,
): Promise<T> {
  refuseUnsafeProject(context);
  return withPlace(context, { forgetful: options.checksum }, async (place) => {
    const selection = select(context, options.tree ?? scanAndWarn(context, place.remembered), options.only);
    if (options.remove === "mirror") refuseUnsafeMirror(await place.session.greeting);
    const plan = await surveyAndPlan(place, selection, options).catch((error) => {
      throw error instanceof ProjectMoved ? restlessError(error.path) : error;
    });
    return use(place, plan, selection);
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
  options: SyncOptions & { hurried?: boolean },
  work: (place: Place) => Promise<T>,
): Promise<T> {
  refuseIfReadonly(context, "sync");
  refuseUnsafeProject(context);
  return withPlace(context, { lockFor: "sync", forgetful: options.checksum, hurried: options.hurried }, work);
}

export function auditedSync(place: Place, options: SyncOptions, sequel: Sequel): Promise<SyncResult> {
  return auditOperation(place.context, "sync", async (details) => {
    const result = await syncPlace(place, { ...options, ...sequel });
    Object.assign(details, { sent: result.sent.length, removed: result.removed.length });
    return result;
  });
}

function checkThenSync(context: Context, options: SyncOptions): Promise<SyncResult> {
  return withSyncLock(context, options, (place) =>
    auditedSync(place, options, { follow: () => place.session.finish(), leavesIfIdle: true }),
  );
}

/** With no scan to do meanwhile, the check of the server's other files would only delay the change, so it comes after. */
async function syncThenCheck(context: Context, options: SyncOptions): Promise<SyncResult> {
  const { first, isIntact } = await withSyncLock(context, { ...options, hurried: true }, async (place) => {
    let digest: Ticket | undefined;
    const follow = (): void => {
      digest = place.session.send(DIGEST, { chained: true });
      place.session.finish();
    };
    const first = await auditedSync(place, options, { follow });
    return { first, isIntact: (await digest?.())?.stdout.toString("latin1", 0, 64) === expectedDigest(place.belief) };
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
    return preview(context, options, (place, plan, selection) => {
      const danger = questionFor(context, plan, selection, options.remove === "mirror")?.danger;
      if (danger) context.caller.emit({ type: "note", message: `A real run would ask first: ${danger}.` });
      return conclude(place, plan, options);
    });
  }
  return options.tree && !options.checksum ? syncThenCheck(context, options) : checkThenSync(context, options);
}
