import { BridgeError } from "../base/errors.ts";
import { auditOperation, refuseIfReadonly } from "../safety/permits.ts";
import type { LocalTree } from "../sync/local/scan.ts";
import { withRemoteFolder } from "../sync/remote/remote-folder.ts";
import { previewQuestion, type SyncOptions } from "../sync/sync.ts";
import { refuseUnsafeProject } from "../sync/unsafe-folders.ts";
import type { Context } from "../transport/context.ts";
import { type DeployResult, newDeployment } from "./deployment.ts";
import { type Permits, permitPipeline } from "./permits.ts";
import { isFailure, runPipeline } from "./pipeline.ts";
import { deploySteps } from "./steps/index.ts";
import { watchLogs } from "./watch-logs.ts";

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

/** A sync that failed before its first rename has left the running version alone. So has a failure to take notes. */
function needsRecovery(error: unknown, isSynced: boolean): error is BridgeError {
  return isFailure(error) && (isSynced ? error.code !== "sync_failed" : error.fields.partly_applied === true);
}

/** Lock, sync, `before_restart`, `restart_cmd`, `health_check`. A failure's error says how the rollback went. */
export async function deploy(context: Context, options: DeployOptions = {}): Promise<DeployResult> {
  const { prepared, tree } = options;
  const ready = prepared ?? (await prepare(context, context.target.requireConfirmation, tree));
  return auditOperation(context, "deploy", (details) =>
    withRemoteFolder(context, { lockFor: "deploy" }, async (remote) => {
      const showLogs = await watchLogs(remote);
      const sync = { ...options.sync, tree, approvedRemovals: ready.approvedRemovals };
      const deployment = newDeployment({ remote, permits: ready, sync });
      try {
        await runPipeline(context, deploySteps(deployment));
        const result = deployment.sent as DeployResult;
        Object.assign(details, {
          deploy: result.id,
          sent: result.sync.sent.length,
          removed: result.sync.removed.length,
        });
        return result;
      } catch (error) {
        if (!needsRecovery(error, deployment.sent !== undefined)) throw error;
        await showLogs();
        const { recover } = await import("./rollback.ts");
        const { sentence, hint = error.hint, ...rollback } = await recover(deployment, showLogs);
        details.rollback = rollback.outcome;
        const fields = { ...error.fields, rollback };
        throw new BridgeError(`${error.message}\n${sentence}`, { code: error.code, hint, fields });
      }
    }),
  );
}
