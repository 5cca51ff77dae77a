import { step } from "../base/caller.ts";
import { BridgeError, usageError } from "../base/errors.ts";
import { auditOperation, authorize, refuseIfReadonly } from "../safety/guard.ts";
import { refuseUnsafeProject } from "../sync/guards.ts";
import type { Ledger } from "../sync/ledger/ledger.ts";
import { type Place, withPlace } from "../sync/place.ts";
import type { LocalTree } from "../sync/scan.ts";
import { whoAmI } from "../sync/server/lock.ts";
import { previewQuestion, type SyncOptions, type SyncResult, syncPlace } from "../sync/sync.ts";
import type { Context } from "../transport/context.ts";
import { type Permits, permitPipeline } from "./deploy-permits.ts";
import { isFailure, queueSteps, runStep, runSteps, watchLogs } from "./deploy-steps.ts";

/** The answers to all of a deploy's questions. */
export interface PreparedDeploy extends Permits {
  approvedRemovals: string[];
}

export interface DeployOptions {
  prepared?: PreparedDeploy | undefined;
  /** A scan that the caller has just made. */
  tree?: LocalTree | undefined;
  sync?: Pick<SyncOptions, "deleted" | "onScan" | "onResult">;
}

export interface DeployResult {
  id: string;
  /** The files differ from the healthy deploy before, whoever sent them. */
  changed: boolean;
  sync: SyncResult;
}

export async function restart(context: Context): Promise<void> {
  const { restartCmd, name } = context.target;
  refuseIfReadonly(context, "restart");
  if (!restartCmd) throw usageError(`${name} has no restart_cmd.`, "Add `restart_cmd:` to the target in the config.");
  const permit = await authorize(context, restartCmd, { fromConfig: true });
  try {
    await runStep(context, permit);
  } catch (error) {
    if (isFailure(error)) await (await import("../remote/logs.ts")).feedBackLogs(context);
    throw error;
  }
}

/** Without `look`, a mass removal is left for the sync to ask about, which saves a round trip. */
async function prepare(context: Context, look: boolean, tree?: LocalTree): Promise<PreparedDeploy> {
  refuseIfReadonly(context, "deploy");
  refuseUnsafeProject(context);
  const question = look ? await previewQuestion(context, { remove: "uploaded", tree }) : undefined;
  const { subject = ["(no file changes)"], danger, removed = [] } = question ?? {};
  const permits = await permitPipeline(context, { operation: "deploy", title: "Deploy this?", subject, danger });
  return { ...permits, approvedRemovals: danger ? removed : [] };
}

/** Asks every question of a deploy, and changes nothing. */
export function prepareDeploy(context: Context, { look = true } = {}): Promise<PreparedDeploy> {
  return prepare(context, look);
}

/**
 * Syncs, and gives the rest of the pipeline. Where no check and no rollback can follow the steps, they travel with
 * the files, and all is one round trip.
 */
async function startPipeline(
  place: Place,
  prepared: PreparedDeploy,
  { tree, sync }: DeployOptions,
): Promise<() => Promise<DeployResult>> {
  const { context, session } = place;
  const id = crypto.randomUUID().slice(0, 8);
  const markHealthy = (ledger: Ledger, chained: boolean): (() => Promise<void>) => {
    const marked = place.record(
      ledger,
      { type: "deploy", id, time: new Date().toISOString(), by: whoAmI() },
      { chained },
    );
    session.finish();
    return marked;
  };
  let rest = async (): Promise<void> => {
    await runSteps(context, prepared);
    await markHealthy(place.belief.ledger, false)();
  };
  const sendAhead = (ledger: Ledger): void => {
    const waits = [queueSteps(place, prepared.steps), markHealthy(ledger, true)];
    rest = async () => {
      for (const wait of waits) await wait();
    };
  };
  const follow = context.target.healthCheck || context.target.rollbackOnFailure ? undefined : sendAhead;
  const { approvedRemovals } = prepared;
  const options = {
    ...sync,
    remove: "uploaded",
    deploying: true,
    approved: true,
    approvedRemovals,
    tree,
    follow,
  } as const;
  const synced = await step(context.caller, "sync", () => syncPlace(place, options));
  // While the steps run, rather than after them.
  if (follow) place.remember();
  const changed = place.belief.ledger.pending.size > 0;
  return () => rest().then(() => ({ id, changed, sync: synced }));
}

/** A sync that failed before its first rename has left the running version alone. So has a failure to take notes. */
function needsRecovery(error: unknown, isSynced: boolean): error is BridgeError {
  return isFailure(error) && (isSynced ? error.code !== "sync_failed" : error.fields.partly_applied === true);
}

/** Lock, sync, `before_restart`, `restart_cmd`, `health_check`. A failure's error says how the rollback went. */
export async function deploy(context: Context, options: DeployOptions = {}): Promise<DeployResult> {
  const { prepared, tree } = options;
  const ready = prepared ?? (await prepare(context, context.target.requireConfirmation, tree));
  return auditOperation(context, "deploy", (details) =>
    withPlace(context, { lockFor: "deploy" }, async (place) => {
      const showLogs = await watchLogs(place);
      let finish: (() => Promise<DeployResult>) | undefined;
      try {
        finish = await startPipeline(place, ready, options);
        const result = await finish();
        Object.assign(details, {
          deploy: result.id,
          sent: result.sync.sent.length,
          removed: result.sync.removed.length,
        });
        return result;
      } catch (error) {
        if (!needsRecovery(error, finish !== undefined)) throw error;
        await showLogs();
        const { recover } = await import("./rollback.ts");
        const { sentence, hint = error.hint, ...rollback } = await recover(place, ready, showLogs);
        details.rollback = rollback.outcome;
        const fields = { ...error.fields, rollback };
        throw new BridgeError(`${error.message}\n${sentence}`, { code: error.code, hint, fields });
      }
    }),
  );
}
