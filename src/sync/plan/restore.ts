import type { DesiredEntry, Plan, RemoteSnapshot } from "../model.ts";
import { withAncestors } from "../paths.ts";
import type { Ledger, Versions } from "../store/ledger/ledger.ts";
import { FOLDER, isExecutable, kindOf } from "../version.ts";
import { startPlan, withNotes, withTracked } from "./notes.ts";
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
    const claim = (earlier?.ours ?? files.has(path)) ? undefined : "drop";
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

export function planRestore({ plan, entries }: RestoreGoal): Plan {
  const { pending, files } = plan.ledger;
  const { versions } = plan.snapshot;
  const desiredPaths = new Set(entries.map(({ path }) => path));
  const added = [...pending.added.keys()].filter((path) => !desiredPaths.has(path) && files.has(path));
  // A folder that the server has put in an added file's place is the server's.
  const isRemovable = (path: string): boolean =>
    versions.has(path) && (versions.get(path) === FOLDER) === (files.get(path) === FOLDER);
  const { changes, met } = reconcile(plan, entries, added.filter(isRemovable));
  const found: Versions = met.map(({ path, version = null, claim }) => [path, claim ? null : version]);
  const released: Versions = added.filter((path) => !isRemovable(path)).map((path) => [path, null]);
  return withTracked({ ...plan, changes }, [...found, ...released]);
}

/** Whether anyone has synced or deployed since the deploy `id`, which may then no longer be taken back unasked. */
export function isSuperseded({ deploys, pending }: Ledger, id: string): boolean {
  return deploys.at(-1)?.id !== id || pending.size > 0;
}
