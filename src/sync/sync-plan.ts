import { TEMPORARY_PREFIX } from "../base/files.ts";
import type { Ledger, LedgerRecord, Versions } from "./ledger/ledger.ts";
import { spareNamesakes } from "./namesakes.ts";
import { ancestorsOf, isBelow, ROOT } from "./paths.ts";
import type { Place } from "./place.ts";
import { addNotes, foldersInTheWay, type Plan, reconcile, startPlan, track, type Wish } from "./plan.ts";
import type { Selection } from "./selection.ts";
import { explore, survey, type View } from "./survey.ts";
import type { SyncOptions } from "./sync.ts";
import { contentOf, FOLDER, isFile } from "./version.ts";

export interface SyncPlan extends Plan {
  /** Gone here, and to be left on the server. */
  stale: string[];
  /** Gone here but edited on the server, and so no longer ours to remove. */
  disowned: string[];
  /** Files and links that are equal at both ends. */
  unchanged: number;
}

export interface Intent extends Pick<SyncOptions, "remove" | "deleted"> {
  /** The sync is a deploy's first step. */
  deploying?: boolean | undefined;
}

interface Situation {
  ledger: Ledger;
  view: View;
  wishes: Wish[];
  /** What a mirror found on the server and must leave alone. */
  skipped?: string[];
  /** Every path of the ledger is still here, so `wishes` need not name them all. */
  nothingIsGone?: boolean;
}

function mirrorSurplus({ view, skipped = [] }: Situation, selection: Selection, wished: Set<string>): string[] {
  const occupied = new Set(skipped.flatMap(ancestorsOf));
  return [...view.versions]
    .filter(([path]) => !wished.has(path) && !occupied.has(path) && selection.covers(path))
    .filter(([path, version]) => !selection.isIgnored(path, version === FOLDER))
    .map(([path]) => path);
}

function claimDeleted(
  plan: SyncPlan,
  selection: Selection,
  { path, content }: { path: string; content: Uint8Array },
): void {
  const found = plan.view.versions.get(path);
  if (found === undefined || plan.ledger.files.has(path) || selection.isIgnored(path, false)) return;
  if (isFile(found) && contentOf(found) === Bun.SHA256.hash(content, "hex")) track(plan, [[path, found]]);
  else plan.disowned.push(path);
}

export function planSync(
  situation: Situation,
  selection: Selection,
  { remove, deploying, deleted = [] }: Intent,
): SyncPlan {
  const { ledger, view, wishes } = situation;
  const attempt: LedgerRecord[] = deploying && !ledger.attempted ? [{ type: "attempt" }] : [];
  const plan: SyncPlan = { ...startPlan(ledger, view, attempt), stale: [], disowned: [], unchanged: 0 };
  for (const file of deleted) claimDeleted(plan, selection, file);
  const wished = new Set(wishes.map(({ path }) => path));
  const [gone, ignored]: [string[], string[]] = [[], []];
  const lost: Versions = [];
  const candidates = situation.nothingIsGone ? undefined : plan.ledger.files;
  candidates?.forEach((version, path) => {
    if (wished.has(path) || !selection.covers(path)) return;
    const found = view.versions.get(path);
    if (selection.isIgnored(path, version === FOLDER)) {
      ignored.push(path);
    } else if (found === version || (found !== undefined && remove === "mirror")) {
      gone.push(path);
    } else {
      lost.push([path, null]);
      if (found !== undefined) plan.disowned.push(path);
    }
  });
  if (ignored.length > 0) addNotes(plan, [{ type: "forget", paths: ignored }]);
  track(plan, lost);
  const unwanted =
    remove === "mirror" ? mirrorSurplus(situation, selection, wished) : remove === "uploaded" ? gone : [];
  const found: Versions = [];
  for (const { path, kind, version = null } of reconcile(plan, wishes, unwanted)) {
    if (kind !== "folder") plan.unchanged++;
    if (plan.ledger.files.get(path) !== version) found.push([path, version]);
  }
  track(plan, found);
  const changed = new Set(plan.changes.map(({ path }) => path));
  plan.stale = gone.filter((path) => !changed.has(path) && view.versions.get(path) !== FOLDER);
  plan.disowned = plan.disowned.filter((path) => !changed.has(path));
  return plan;
}

/** Plans from what the server really holds. */
export async function surveyAndPlan(place: Place, selection: Selection, intent: Intent): Promise<SyncPlan> {
  const view = await survey(
    place,
    [...selection.entries, ...(intent.deleted ?? [])].map(({ path }) => path),
  );
  const wishes = await place.local.wishes(selection.entries, view);
  const blocking = foldersInTheWay(view, wishes);
  await explore(place, view, blocking);
  const situation: Situation = { ledger: place.belief.ledger, view, wishes };
  if (intent.remove === "mirror") {
    const shared = wishes.filter(({ path, kind }) => kind === "folder" && view.versions.get(path) === FOLDER);
    const isOut = (path: string, isFolder: boolean): boolean =>
      !selection.covers(path) ||
      path.startsWith(TEMPORARY_PREFIX) ||
      blocking.some((folder) => isBelow(folder, path)) ||
      selection.isIgnored(path, isFolder);
    situation.skipped = await explore(place, view, [ROOT, ...shared.map(({ path }) => path)], isOut);
  }
  const plan = planSync(situation, selection, intent);
  await spareNamesakes(place, plan, wishes);
  return plan;
}
