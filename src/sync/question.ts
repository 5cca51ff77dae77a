import { plural } from "../base/text.ts";
import type { ChangeRequest } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import type { Selection } from "./local/selection.ts";
import type { SyncPlan } from "./model.ts";
import { abridged, removedPaths, sentPaths } from "./report.ts";
import { isMassRemoval } from "./unsafe-folders.ts";

const SHOWN = { removed: 100, sent: 30 };

/** What to ask before a sync. */
export interface SyncQuestion extends ChangeRequest {
  /** What a yes lets go from the server. */
  removed: string[];
}

function dangerOf({ caller }: Context, plan: SyncPlan, selection: Selection, isMirror: boolean): string | undefined {
  const displaced = plan.changes.filter(({ inTheWay, backup }) => inTheWay && backup).length;
  const removed = removedPaths(plan, isMirror).length;
  const kept = plan.unchanged + plan.changes.filter(({ desired, found }) => desired && found !== undefined).length;
  const files = plural(removed, "file");
  if (displaced > 0) {
    return `a folder on the server must make way for a file, and ${plural(displaced, "file")} that only the server has would move to a backup`;
  }
  if (!plan.changes.some(({ desired, inTheWay }) => !desired && !inTheWay) || removed === 0) return undefined;
  if (selection.emptied) return `the project's folder is empty, so ${files} would be removed`;
  if (isMassRemoval(removed, kept)) return `${files} would be removed at once`;
  return isMirror && caller.source === "mcp" ? `a mirror would remove ${files}` : undefined;
}

/** Undefined for a plan that changes nothing. Without a `danger`, only `require_confirmation` has it asked. */
export function questionFor(
  context: Context,
  plan: SyncPlan,
  selection: Selection,
  isMirror: boolean,
): SyncQuestion | undefined {
  if (plan.changes.length === 0) return undefined;
  const removed = removedPaths(plan, isMirror).sort();
  const sent = sentPaths(plan).sort();
  const parts = [
    sent.length > 0 && `send ${plural(sent.length, "file")}`,
    removed.length > 0 && `remove ${plural(removed.length, "file")}`,
  ];
  const title = parts.filter(Boolean).join(" and ") || "remove empty folders";
  return {
    operation: "sync",
    title: `${title[0]?.toUpperCase()}${title.slice(1)}?`,
    subject: [
      ...abridged(
        sent.map((path) => `+ ${path}`),
        SHOWN.sent,
      ),
      ...abridged(
        removed.map((path) => `- ${path}`),
        SHOWN.removed,
      ),
    ],
    danger: dangerOf(context, plan, selection, isMirror),
    removed,
  };
}
