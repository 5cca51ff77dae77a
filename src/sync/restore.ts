import { BridgeError } from "../base/errors.ts";
import { commit } from "./commit.ts";
import { lastDeploy } from "./ledger/format.ts";
import type { DeployLabel, Ledger, Versions } from "./ledger/ledger.ts";
import { spareNamesakes } from "./namesakes.ts";
import type { Place } from "./place.ts";
import { addNotes, foldersInTheWay, type Plan, reconcile, startPlan, track, type Wish } from "./plan.ts";
import { removedPaths, sentPaths, warnOf, warnOfBackups } from "./report.ts";
import { explore, survey, withAncestors } from "./survey.ts";
import { FOLDER, isExecutable, kindOf } from "./version.ts";

const TRIES = 3;

export interface Restored {
  /** The deploy that the server is back at; null for the files that were there before the first one. */
  deploy: DeployLabel | null;
  restored: string[];
  removed: string[];
}

/** Whether the files differ from a state worth returning to, or a return to it is unfinished. */
function hasLeftHealthy({ pending, rollingBack, deploys, bare }: Ledger): boolean {
  return rollingBack || (pending.size > 0 && (deploys.length > 0 || !bare));
}

function wishesOf({ pending, files }: Ledger): Wish[] {
  return [...withAncestors([...pending.replaced.keys()])].map((path) => {
    const earlier = pending.get(path) ?? undefined;
    const version = earlier?.version ?? FOLDER;
    const claim = (earlier?.ours ?? files.has(path)) ? undefined : "drop";
    const source = earlier && version !== FOLDER ? { earlier } : { mode: earlier?.mode };
    return { path, kind: kindOf(version), executable: isExecutable(version), version, source, claim };
  });
}

/**
 * Plans the return to the last healthy deploy or, if its files are there and `mayStepBack`, to the one before it.
 * Undefined when there is nothing to return to. Until `rolled_back` is recorded, planning again has the same goal.
 */
export async function planRestore(place: Place, mayStepBack: boolean): Promise<Plan | undefined> {
  const stored = await place.ledger();
  const view = await survey(place, [
    ...stored.pending.paths(),
    ...((mayStepBack && stored.deploys.at(-1)?.undo?.paths()) || []),
  ]);
  const plan = { ...startPlan(stored, view), journaled: false };
  const back = !hasLeftHealthy(plan.ledger);
  if (back && !(mayStepBack && plan.ledger.deploys.at(-1)?.undo)) return undefined;
  addNotes(plan, [{ type: "rollback", back }]);
  const { pending, files } = plan.ledger;
  const wishes = wishesOf(plan.ledger);
  const wished = new Set(wishes.map(({ path }) => path));
  const added = [...pending.added.keys()].filter((path) => !wished.has(path) && files.has(path));
  // A folder that the server has put in an added file's place is the server's.
  const isRemovable = (path: string): boolean =>
    view.versions.has(path) && (view.versions.get(path) === FOLDER) === (files.get(path) === FOLDER);
  await explore(place, view, foldersInTheWay(view, wishes));
  const met = reconcile(plan, wishes, added.filter(isRemovable));
  const versions: Versions = met.map(({ path, version = null, claim }) => [path, claim ? null : version]);
  track(plan, [
    ...versions,
    ...added.filter((path) => !isRemovable(path)).map((path): Versions[number] => [path, null]),
  ]);
  await spareNamesakes(place, plan, wishes);
  return plan;
}

export async function restoreFiles(place: Place, first: Plan, mayStepBack: boolean): Promise<Restored> {
  for (let tries = 0, plan: Plan | undefined = first; plan && tries < TRIES; tries++) {
    const result = await commit(place, plan);
    if (result.outcome === "done") {
      const { caller } = place.context;
      const edited = plan.changes.filter(({ wish }) => wish?.source.earlier?.edited).map(({ path }) => path);
      warnOfBackups(caller, plan, result.shelves);
      warnOf(
        caller,
        edited,
        (files) => `Restored ${files} as edited on the server, since the deployed version is gone`,
      );
      return { deploy: lastDeploy(plan.ledger), restored: sentPaths(plan), removed: removedPaths(plan, false) };
    }
    place.pristine = false;
    plan = await planRestore(place, mayStepBack);
  }
  throw new BridgeError("The server's files kept changing during the rollback, so nothing was changed.", {
    code: "sync_unsettled",
    hint: "Stop what writes to them, then run `remote-bridge rollback`.",
  });
}
