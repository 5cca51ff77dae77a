import { plural } from "../base/text.ts";
import type { ChangeRequest } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import { gapsInClone } from "./local/incomplete.ts";
import type { Selection } from "./local/selection.ts";
import type { SyncPlan } from "./model.ts";
import { type Danger, displacement, newerWork, wipe } from "./plan/danger.ts";
import { abridged, removedPaths, sentPaths } from "./report.ts";

const SHOWN = { removed: 100, sent: 30 };

/** What to ask before a sync. */
export interface SyncQuestion extends ChangeRequest {
  /** What a yes lets go from the server: paths that are removed, and the versions that a danger is about. */
  removed: string[];
}

/** Why the plan needs a yes whatever the config says. For the usual edit this opens no file. */
export function dangersOf(
  { caller, project }: Context,
  plan: SyncPlan,
  selection: Selection,
  isMirror: boolean,
): Danger[] {
  if (plan.changes.length === 0) return [];
  const dangers = [
    ...gapsInClone(project.root, plan, selection),
    newerWork(plan),
    displacement(plan) ?? wipe(plan, selection.emptied),
  ].filter((danger) => danger !== undefined);
  const removed = isMirror && caller.source === "mcp" && dangers.length === 0 ? removedPaths(plan, true) : [];
  if (removed.length === 0) return dangers;
  return [
    {
      reason: `a mirror would remove ${plural(removed.length, "file")}`,
      changes: plan.changes.filter(({ desired }) => !desired),
    },
  ];
}

/** Undefined for a plan that changes nothing. Without a `danger`, only `require_confirmation` has it asked. */
export function questionFor(plan: SyncPlan, dangers: Danger[], isMirror: boolean): SyncQuestion | undefined {
  if (plan.changes.length === 0) return undefined;
  const atStake = dangers.flatMap(({ reason, changes }) =>
    changes.length > 0 ? changes.map(({ path, found }) => `${path}\0${found}`) : reason,
  );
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
    danger: dangers.map(({ reason }) => reason).join("; and ") || undefined,
    removed: [...removed, ...atStake],
  };
}
