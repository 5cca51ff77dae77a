import type { DesiredEntry, KeepReason, Plan, RemoteSnapshot } from "../model.ts";
import { withAncestors } from "../paths.ts";
import type { Ledger, Versions } from "../store/ledger/ledger.ts";
import { FOLDER, isExecutable, kindOf } from "../version.ts";
import {
  keptAmong,
  noEvidence,
  type Ownership,
  orphanedJournals,
  reasonToKeep,
  savedIfLastCopy,
  withhold,
} from "./keep.ts";
import { startPlan, withNotes, withTracked } from "./notes.ts";
import { editNotes } from "./origins.ts";
import { reconcile } from "./reconcile.ts";

/** Where a rollback is to lead. */
export interface RestoreGoal {
  plan: Plan;
  entries: DesiredEntry[];
}

/** Whether the files differ from a state worth returning to, or a return to it is unfinished. */
function hasLeftHealthy({ pending, rollingBack, deploys, bare }: Ledger): boolean {
  return rollingBack || (pending.size > 0 && (deploys.length > 0 || !bare));
}

function desiredEntriesOf({ pending, files }: Ledger): DesiredEntry[] {
  return [...withAncestors([...pending.replaced.keys()])].map((path) => {
    const earlier = pending.get(path) ?? undefined;
    const version = earlier?.version ?? FOLDER;
    // An edit that comes back is still the server's, so the next sync must not take it for ours.
    const isEdit = earlier?.edited;
    const claim =
      isEdit && files.has(path) ? "keep" : !isEdit && (earlier?.ours ?? files.has(path)) ? undefined : "drop";
    const source = earlier && version !== FOLDER ? { earlier } : { mode: earlier?.mode };
    return { path, kind: kindOf(version), executable: isExecutable(version), version, source, claim };
  });
}

/**
 * The last healthy deploy or, if its files are there and `mayStepBack`, the one before it. Undefined when there is
 * nothing to return to. Until `rolled_back` is recorded, asking again gives the same goal.
 */
export function restoreGoal(ledger: Ledger, snapshot: RemoteSnapshot, mayStepBack: boolean): RestoreGoal | undefined {
  const started = { ...startPlan(ledger, snapshot), journaled: false };
  const back = !hasLeftHealthy(started.ledger);
  if (back && !(mayStepBack && started.ledger.deploys.at(-1)?.undo)) return undefined;
  const plan = withNotes(started, [{ type: "rollback", back }]);
  return { plan, entries: desiredEntriesOf(plan.ledger) };
}

export interface RestorePlan extends Plan {
  /** The paths that cannot be put back, since their kept copy is gone or has changed. */
  unrestored: string[];
}

export interface RestoreFacts extends Partial<Pick<Ownership, "evidence" | "missedAt" | "isShared">> {
  damaged?: Set<string>;
}

export function planRestore({ plan, entries }: RestoreGoal, facts: RestoreFacts = {}): RestorePlan {
  const { evidence = noEvidence(), missedAt = () => undefined, isShared, damaged } = facts;
  const { pending, files } = plan.ledger;
  const { versions } = plan.snapshot;
  const desiredPaths = new Set(entries.map(({ path }) => path));
  const added = [...pending.added.keys()].filter((path) => !desiredPaths.has(path) && files.has(path));
  // A folder that the server has put in an added file's place is the server's.
  const isRemovable = (path: string): boolean =>
    versions.has(path) && (versions.get(path) === FOLDER) === (files.get(path) === FOLDER);
  const { changes: all, met } = reconcile(plan, entries, added.filter(isRemovable));
  // Another checkout's version is saved, but is no reason to keep a file: taking it back is what was asked for.
  const ownership: Ownership = { ...plan, evidence, missedAt: () => undefined, isShared, overwrite: false };
  const { changes, withheld, reasons } = withhold(
    all,
    (change) => reasonToKeep(ownership, change) ?? (damaged?.has(change.path) ? "damaged" : undefined),
  );
  const kept = new Map([...reasons].filter((entry): entry is [string, KeepReason] => entry[1] !== "damaged"));
  const found: Versions = met
    .filter(({ claim }) => claim !== "keep")
    .map(({ path, version = null, claim }) => [path, claim ? null : version]);
  const released = [
    ...added.filter((path) => !isRemovable(path)),
    ...withheld.filter(({ desired }) => !desired).map(({ path }) => path),
  ];
  const returned = changes.filter(({ desired }) => desired?.claim === "keep").map(({ path }) => path);
  // The repair is taken back, so finding that edit again is not a second one, even if the rollback is interrupted.
  const uncounted = withNotes(plan, editNotes(plan, returned, -1));
  return {
    ...withTracked(uncounted, [...found, ...released.map((path): Versions[number] => [path, null])]),
    changes: [...changes, ...orphanedJournals(ownership, changes, desiredPaths)].map((change) =>
      savedIfLastCopy({ ...ownership, missedAt }, change),
    ),
    withheld,
    kept: keptAmong(ownership, withheld, kept),
    unrestored: [...reasons.keys()].filter((path) => !kept.has(path)),
  };
}

/** Whether anyone has synced or deployed since the deploy `id`, which may then no longer be taken back unasked. */
export function isSuperseded({ deploys, pending }: Ledger, id: string): boolean {
  return deploys.at(-1)?.id !== id || pending.size > 0;
}
