import { BridgeError, EXIT } from "../base/errors.ts";
import type { Target } from "../config/types.ts";
import { targetForRollback } from "./commands.ts";
import type { Deployment } from "./deployment.ts";
import type { Destination } from "./destination.ts";
import { type Permits, permitPipeline } from "./permits.ts";
import { isFailure, runPipeline } from "./pipeline.ts";
import { rollbackSteps } from "./steps/index.ts";

/** The steps that a rollback runs, and their permits. */
export interface Route {
  target: Target;
  permits: Permits;
}

/**
 * For a rollback that nobody asked for. Where the gate refuses a recorded command, today's steps run instead, since
 * they have passed it, and stopping would leave the broken version live.
 */
export async function routeAfterFailure({ remote, permits }: Deployment, { deploy }: Destination): Promise<Route> {
  const { context } = remote;
  const target = targetForRollback(context.target, deploy?.steps);
  try {
    return { target, permits: await permitPipeline(context, undefined, target, permits) };
  } catch (error) {
    if (!(error instanceof BridgeError && (error.exitCode === EXIT.refused || error.code.startsWith("sudo_"))))
      throw error;
    const message = `Rolling back with today's steps, and not those of deploy ${deploy?.id}. ${error.message}`;
    context.caller.emit({ type: "warning", message });
    return { target: targetForRollback(context.target, undefined), permits };
  }
}

export async function showLogs({ logs, stage, context, release }: Deployment): Promise<void> {
  const { restartCmd, slots } = context.target;
  const port = slots && [...((await release?.state)?.slots ?? [])].findLast(([, link]) => link === release?.link)?.[0];
  await logs.show(stage === "live" ? { command: restartCmd ?? slots?.start, port } : undefined);
}

/** Runs a rollback's steps. Gives how far they came, and the failure of one that came after the way back was taken. */
export async function goBack(
  from: Deployment,
  to: Destination,
  { target, permits }: Route,
): Promise<{ back: Deployment; failure: BridgeError | undefined }> {
  const { remote } = from;
  const release = from.release && to.link !== undefined ? { ...from.release, link: to.link } : undefined;
  const back: Deployment = { ...from, context: { ...remote.context, target }, permits, release, stage: "files" };
  let failure: BridgeError | undefined;
  try {
    await runPipeline(back.context, await rollbackSteps(back, to.restore));
  } catch (error) {
    if (!isFailure(error)) throw error;
    failure = error;
  }
  if (release) to.isReached = (await release.state).current === release.link;
  if (failure) await showLogs(back);
  if (failure && release) await (await import("./releases/slots.ts")).stopUnusedSlot(back);
  if (failure && !to.isReached) throw failure;
  // Also after a failure, so that the next rollback goes further back. Only an interrupted one is done again.
  if (!release) await remote.record(remote.known.ledger, { type: "rolled_back" })();
  return { back, failure };
}
