import { BridgeError, EXIT } from "../base/errors.ts";
import { IN_PLACE, type ReleaseState, recordOf } from "../inspect/release-state.ts";
import { mergeKept } from "../sync/model.ts";
import { someOf } from "../sync/plan/danger.ts";
import type { RemoteFolder } from "../sync/remote/remote-folder.ts";
import { prepareRestore, type Restored, restoreFiles } from "../sync/restore.ts";
import { type DeployRecord, labelOf } from "../sync/store/ledger/ledger.ts";
import type { Step } from "./pipeline.ts";

/** Where a rollback leads. */
export interface Destination {
  /** Undefined for what was there before the first deploy. */
  deploy: DeployRecord | undefined;
  /** With `releases`, the link to it. In place, the step that brings its files back. */
  link?: string;
  restore?: Step;
  /** Filled in once the files or the link are back. */
  result: Restored;
  isReached: boolean;
}

function destination(deploy: DeployRecord | undefined): Destination {
  return {
    deploy,
    result: { deploy: deploy ? labelOf(deploy) : null, restored: [], removed: [], kept: [], unrestored: [] },
    isReached: false,
  };
}

export function nameOf({ deploy }: Pick<Restored, "deploy">): string {
  return deploy ? `deploy ${deploy.id}` : "the files from before the first deploy";
}

/** For a rollback that had to leave files as they are. Undefined when it restored all. */
export function incompleteRollback(result: Restored): BridgeError | undefined {
  const { unrestored } = result;
  if (unrestored.length === 0) return undefined;
  const message = `Rolled back to ${nameOf(result)} only in part: the server has no sound copy of ${someOf(unrestored)}.`;
  const hint = "Check out that version of the project, and deploy it.";
  return new BridgeError(message, { code: "rollback_incomplete", hint, fields: { ...result } });
}

function unknownDeploy(id: string, deploys: DeployRecord[]): BridgeError {
  const known = deploys.map((deploy) => deploy.id).toReversed();
  return new BridgeError(`There is no deploy "${id}" to return to.`, {
    code: "unknown_deploy",
    hint: known.length > 0 ? `\`remote-bridge deploys\` lists them: ${known.join(", ")}.` : "Nothing was deployed yet.",
    exitCode: EXIT.usage,
  });
}

export function releaseAt(state: ReleaseState, link: string | undefined): Destination | undefined {
  return link === undefined ? undefined : { ...destination(recordOf(state, link)), link };
}

/** The deploy `id`, else the last healthy release or, if that is live, the one that was live before it. */
export function earlierRelease(state: ReleaseState, id: string | undefined): Destination | undefined {
  const { deploys, current, healthy } = state;
  if (id !== undefined) {
    const chosen = deploys.find((deploy) => deploy.id === id);
    if (!chosen) throw unknownDeploy(id, deploys);
    return releaseAt(state, chosen.release);
  }
  const live = recordOf(state, current);
  if (!live) return healthy === current || current === IN_PLACE ? undefined : releaseAt(state, healthy);
  return releaseAt(state, live.previous ?? deploys[deploys.indexOf(live) - 1]?.release);
}

/** Two rollbacks in a row, as one. */
function joined(first: Restored, second: Restored): Restored {
  const restored = new Set(first.restored).difference(new Set(second.removed)).union(new Set(second.restored));
  const removed = new Set(first.removed).difference(restored).union(new Set(second.removed));
  const kept = mergeKept(first.kept, second.kept);
  const unrestored = new Set([...first.unrestored, ...second.unrestored]).difference(
    new Set([...second.restored, ...second.removed]),
  );
  return { ...second, restored: [...restored], removed: [...removed], kept, unrestored: [...unrestored] };
}

/** In place: the last healthy deploy or, if its files are there and `mayStepBack`, the one before it. */
export async function earlierFiles(remote: RemoteFolder, mayStepBack: boolean): Promise<Destination | undefined> {
  const plan = await prepareRestore(remote, mayStepBack);
  if (!plan) return undefined;
  const found = destination(plan.ledger.deploys.at(-1));
  const run = async (): Promise<void> => {
    found.result = await restoreFiles(remote, plan, mayStepBack);
    found.isReached = true;
  };
  return Object.assign(found, { restore: { name: "roll back the files", run } });
}

/** In place: the deploy `id`, which is reached by way of each one after it. */
export async function filesOf(remote: RemoteFolder, id: string): Promise<Destination> {
  const { deploys } = await remote.ledger();
  const chosen = deploys.findLast((deploy) => deploy.id === id);
  if (!chosen) throw unknownDeploy(id, deploys);
  const found = destination(chosen);
  const run = async (): Promise<void> => {
    for (let isFirst = true; isFirst || remote.known.ledger.deploys.at(-1)?.id !== id; isFirst = false) {
      if (!isFirst) await remote.record(remote.known.ledger, { type: "rolled_back" })();
      const mayStepBack = remote.known.ledger.deploys.at(-1)?.id !== id;
      const plan = await prepareRestore(remote, mayStepBack);
      if (!plan && mayStepBack) throw unknownDeploy(id, remote.known.ledger.deploys);
      if (plan) found.result = joined(found.result, await restoreFiles(remote, plan, mayStepBack));
    }
    found.isReached = true;
  };
  return Object.assign(found, { restore: { name: "roll back the files", run } });
}
