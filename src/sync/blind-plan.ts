import { countFiles } from "./local-entry.ts";
import { namesakes } from "./namesakes.ts";
import type { Place } from "./place.ts";
import { foldersInTheWay } from "./plan.ts";
import type { Selection } from "./selection.ts";
import { bytesToRead } from "./send/payload.ts";
import { assumedView, isPlainName } from "./survey.ts";
import { type Intent, planSync, type SyncPlan } from "./sync-plan.ts";
import { isFile } from "./version.ts";

/** More than this is not sent on the chance that the server is as we left it. */
const GAMBLE_BYTES = 1_000_000;

/** A plan from this machine's memory alone, where that is enough to act on without a word from the server. */
export async function planBlindly(place: Place, selection: Selection, intent: Intent): Promise<SyncPlan | undefined> {
  const { remembered, local } = place;
  if (!remembered?.digest || intent.remove === "mirror") return undefined;
  const { ledger } = remembered;
  if (intent.deleted?.some(({ path }) => !ledger.files.has(path))) return undefined;
  const view = assumedView(remembered);
  if (!view.unsettled.values().every((path) => isPlainName(path) && isFile(view.versions.get(path)))) return undefined;

  // Where nothing is gone, only the touched entries need planning.
  const touched = local.touched(selection.entries, remembered);
  const added = touched.filter(({ path }) => !ledger.files.has(path)).length;
  const nothingIsGone = selection.entries.length - added === ledger.files.size;
  const entries = nothingIsGone ? touched : selection.entries;

  const wishes = await local.wishes(entries, view);
  if (foldersInTheWay(view, wishes).length > 0) return undefined;
  const plan = planSync({ ledger, view, wishes, nothingIsGone }, selection, intent);
  plan.unchanged += countFiles(selection.entries) - countFiles(entries);
  return bytesToRead(plan) <= GAMBLE_BYTES && namesakes(plan, wishes).length === 0 ? plan : undefined;
}
