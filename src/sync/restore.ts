import { BridgeError } from "../base/errors.ts";
import type { Kept } from "./model.ts";
import { missedBy } from "./plan/checkouts.ts";
import { noEvidence } from "./plan/keep.ts";
import { foldersInTheWay } from "./plan/reconcile.ts";
import { planRestore, type RestorePlan, restoreGoal } from "./plan/restore.ts";
import { spareCaseCollisions } from "./remote/case-collisions.ts";
import { commit } from "./remote/commit.ts";
import { askServer } from "./remote/evidence.ts";
import { damagedCopies } from "./remote/kept-copies.ts";
import type { RemoteFolder } from "./remote/remote-folder.ts";
import { explore, statRemote } from "./remote/stat.ts";
import { noteRemoved, removedPaths, sentPaths, warnOf, warnOfBackups } from "./report.ts";
import { warnOfKept } from "./report-kept.ts";
import { sharedMatcher } from "./shared/match.ts";
import { lastDeploy } from "./store/ledger/format.ts";
import type { DeployLabel } from "./store/ledger/ledger.ts";

const TRIES = 3;

export interface Restored {
  /** The deploy that the server is back at; null for the files that were there before the first one. */
  deploy: DeployLabel | null;
  restored: string[];
  removed: string[];
  /** The server's own, and so left as they are. */
  kept: Kept[];
  /** Left as they are, since the kept copy is gone or has changed. With any, the rollback is incomplete. */
  unrestored: string[];
}

/** Undefined when there is nothing to return to. */
export async function prepareRestore(remote: RemoteFolder, mayStepBack: boolean): Promise<RestorePlan | undefined> {
  const ledger = await remote.ledger();
  const earlier = mayStepBack ? ledger.deploys.at(-1)?.undo?.paths() : undefined;
  const snapshot = await statRemote(remote, [...ledger.pending.paths(), ...(earlier ?? [])]);
  const goal = restoreGoal(ledger, snapshot, mayStepBack);
  if (!goal) return undefined;
  await explore(remote, snapshot, foldersInTheWay(snapshot, goal.entries));
  const facts = {
    evidence: noEvidence(),
    missedAt: missedBy(ledger, remote.author),
    isShared: sharedMatcher(remote.context.target),
  };
  const { changes } = planRestore(goal, facts);
  const [damaged] = await Promise.all([
    damagedCopies(remote, changes),
    askServer(remote, goal.plan, changes, facts.evidence),
  ]);
  return spareCaseCollisions(remote, planRestore(goal, { ...facts, damaged }), goal.entries);
}

export async function restoreFiles(remote: RemoteFolder, first: RestorePlan, mayStepBack: boolean): Promise<Restored> {
  for (let tries = 0, plan: RestorePlan | undefined = first; plan && tries < TRIES; tries++) {
    const result = await commit(remote, plan);
    if (result.outcome === "done") {
      const { caller } = remote.context;
      const edited = plan.changes.filter(({ desired }) => desired?.source.earlier?.edited).map(({ path }) => path);
      warnOfBackups(caller, plan, result.backupFolders);
      warnOf(caller, edited, (files) => `Restored ${files} as edited on the server`, {
        advice: "The next sync replaces that edit again, unless you `pull` it or list it under `shared`.",
      });
      warnOfKept(caller, plan, { isRollback: true });
      const { kept, unrestored } = plan;
      warnOf(caller, unrestored, (files) => `Could not restore ${files}, whose kept copy is gone or has changed`, {
        most: 20,
      });
      const [restored, removed] = [sentPaths(plan), removedPaths(plan, false)];
      noteRemoved(caller, removed);
      return { deploy: lastDeploy(plan.ledger), restored, removed, kept, unrestored };
    }
    remote.expireHandshake();
    plan = await prepareRestore(remote, mayStepBack);
  }
  throw new BridgeError("The server's files kept changing during the rollback, so nothing was changed.", {
    code: "sync_unsettled",
    hint: "Stop what writes to them, then run `remote-bridge rollback`.",
  });
}
