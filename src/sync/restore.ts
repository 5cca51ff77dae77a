import { BridgeError } from "../base/errors.ts";
import type { Plan } from "./model.ts";
import { foldersInTheWay } from "./plan/reconcile.ts";
import { planRestore, restoreGoal } from "./plan/restore.ts";
import { spareCaseCollisions } from "./remote/case-collisions.ts";
import { commit } from "./remote/commit.ts";
import type { RemoteFolder } from "./remote/remote-folder.ts";
import { explore, statRemote } from "./remote/stat.ts";
import { removedPaths, sentPaths, warnOf, warnOfBackups } from "./report.ts";
import { lastDeploy } from "./store/ledger/format.ts";
import type { DeployLabel } from "./store/ledger/ledger.ts";

const TRIES = 3;

export interface Restored {
  /** The deploy that the server is back at; null for the files that were there before the first one. */
  deploy: DeployLabel | null;
  restored: string[];
  removed: string[];
}

/** Undefined when there is nothing to return to. */
export async function prepareRestore(remote: RemoteFolder, mayStepBack: boolean): Promise<Plan | undefined> {
  const ledger = await remote.ledger();
  const earlier = mayStepBack ? ledger.deploys.at(-1)?.undo?.paths() : undefined;
  const snapshot = await statRemote(remote, [...ledger.pending.paths(), ...(earlier ?? [])]);
  const goal = restoreGoal(ledger, snapshot, mayStepBack);
  if (!goal) return undefined;
  await explore(remote, snapshot, foldersInTheWay(snapshot, goal.entries));
  return spareCaseCollisions(remote, planRestore(goal), goal.entries);
}

export async function restoreFiles(remote: RemoteFolder, first: Plan, mayStepBack: boolean): Promise<Restored> {
  for (let tries = 0, plan: Plan | undefined = first; plan && tries < TRIES; tries++) {
    const result = await commit(remote, plan);
    if (result.outcome === "done") {
      const { caller } = remote.context;
      const edited = plan.changes.filter(({ desired }) => desired?.source.earlier?.edited).map(({ path }) => path);
      warnOfBackups(caller, plan, result.backupFolders);
      warnOf(
        caller,
        edited,
        (files) => `Restored ${files} as edited on the server, since the deployed version is gone`,
      );
      return { deploy: lastDeploy(plan.ledger), restored: sentPaths(plan), removed: removedPaths(plan, false) };
    }
    remote.expireHandshake();
    plan = await prepareRestore(remote, mayStepBack);
  }
  throw new BridgeError("The server's files kept changing during the rollback, so nothing was changed.", {
    code: "sync_unsettled",
    hint: "Stop what writes to them, then run `remote-bridge rollback`.",
  });
}
