import { BridgeError } from "../base/errors.ts";
import { auditOperation, refuseIfReadonly } from "../safety/permits.ts";
import { isSuperseded } from "../sync/plan/restore.ts";
import { type RemoteFolder, withRemoteFolder } from "../sync/remote/remote-folder.ts";
import type { Restored } from "../sync/restore.ts";
import type { Context } from "../transport/context.ts";
import { type Deployment, type DeployResult, newDeployment } from "./deployment.ts";
import { type Permits, permitPipeline } from "./permits.ts";
import { isFailure, reversalOf, runPipeline } from "./pipeline.ts";
import { deploySteps } from "./steps/index.ts";
import { watchLogs } from "./watch-logs.ts";

export type RollbackResult = Restored;

/** How a failed deploy's rollback went. `healthy` means that the steps and the health check, if any, passed again. */
export interface Recovery extends Partial<Restored> {
  outcome: "healthy" | "unhealthy" | "failed" | "nothing_to_restore" | "off";
  sentence: string;
  hint?: string;
}

function nameOf({ deploy }: Restored): string {
  return deploy ? `deploy ${deploy.id}` : "the files from before the first deploy";
}

/** Takes the deploy's steps back. Undefined when there is nothing to return to. */
async function goBack(
  deployment: Deployment,
): Promise<{ restored: Restored; failure: BridgeError | undefined } | undefined> {
  const { remote } = deployment;
  let failure: BridgeError | undefined;
  try {
    await runPipeline(remote.context, await reversalOf(deploySteps(deployment)));
  } catch (error) {
    if (!isFailure(error) || !deployment.restored) throw error;
    failure = error;
  }
  const { restored } = deployment;
  if (!restored) return undefined;
  // Also after a failure, so that the next rollback goes further back. Only an interrupted one is done again.
  await remote.record(remote.known.ledger, { type: "rolled_back" })();
  return { restored, failure };
}

/** After a failed deploy, in its session. */
export async function recover(deployment: Deployment, showLogs: () => Promise<void>): Promise<Recovery> {
  const { remote } = deployment;
  const { target, caller } = remote.context;
  if (!target.rollbackOnFailure) {
    return { outcome: "off", sentence: "The new files stay on the server. `remote-bridge rollback` takes them back." };
  }
  try {
    const result = await goBack(deployment);
    if (!result) {
      const reason =
        remote.known.ledger.deploys.length > 0
          ? "the files are those of the last healthy deploy"
          : "there is no earlier version";
      return { outcome: "nothing_to_restore", sentence: `Nothing was rolled back: ${reason}.` };
    }
    const { restored, failure } = result;
    const done = `Rolled back to ${nameOf(restored)}`;
    if (!failure) {
      const verdict = target.healthCheck ? "the health check passes again" : "the steps succeeded again";
      return { ...restored, outcome: "healthy", sentence: `${done}, and ${verdict}.` };
    }
    await showLogs();
    const hint = "The cause is probably not in the files. Run `remote-bridge diagnose`.";
    return { ...restored, outcome: "unhealthy", sentence: `${done}, but that fails too: ${failure.message}`, hint };
  } catch (error) {
    if (!(error instanceof BridgeError)) throw error;
    if (caller.signal.aborted)
      caller.emit({ type: "warning", message: "Run `remote-bridge rollback` to finish the rollback." });
    caller.signal.throwIfAborted();
    const hint = `${error.hint} \`remote-bridge rollback\` finishes the rollback.`;
    return { outcome: "failed", sentence: `The rollback failed: ${error.message}`, hint };
  }
}

function stepBack(
  context: Context,
  permits: Permits,
  check?: (remote: RemoteFolder) => Promise<void>,
): Promise<RollbackResult> {
  return auditOperation(context, "rollback", (details) =>
    withRemoteFolder(context, { lockFor: "rollback" }, async (remote) => {
      const showLogs = await watchLogs(remote);
      await check?.(remote);
      const result = await goBack(newDeployment({ remote, permits, mayStepBack: true }));
      if (!result) {
        throw new BridgeError(
          `${context.target.name} has no earlier deploy of "${context.project.name}" to return to.`,
          {
            code: "no_rollback",
            hint: "Check out an older version of the project, and deploy that.",
          },
        );
      }
      const { restored, failure } = result;
      details.deploy = restored.deploy?.id;
      if (!failure) return restored;
      await showLogs();
      throw new BridgeError(`Rolled back to ${nameOf(restored)}, but: ${failure.message}`, {
        code: failure.code,
        hint: "Run `remote-bridge diagnose`, or `remote-bridge rollback` to go one deploy further back.",
        fields: { ...failure.fields, ...restored },
      });
    }),
  );
}

/** Returns to the last healthy deploy, or to the one before it when nothing has changed since. */
export async function rollback(context: Context): Promise<RollbackResult> {
  refuseIfReadonly(context, "rollback");
  const subject = ["Restore the files of the previous healthy deploy"];
  return stepBack(context, await permitPipeline(context, { operation: "rollback", title: "Roll back?", subject }));
}

/** Takes back a deploy that succeeded, asking nothing. Undefined when it had changed no file. */
export async function undoDeploy(
  context: Context,
  permits: Permits,
  deployed: DeployResult,
): Promise<RollbackResult | undefined> {
  if (!deployed.changed) return undefined;
  return stepBack(context, permits, async (remote) => {
    if (!isSuperseded(await remote.ledger(), deployed.id)) return;
    throw new BridgeError(`Someone else has synced or deployed to ${context.target.name} since.`, {
      code: "superseded",
      hint: "See `remote-bridge status`, and roll back by hand if that is still right.",
    });
  });
}
