import { BridgeError } from "../../base/errors.ts";
import { lines, type Script, sh } from "../../base/shell.ts";
import { recordOf } from "../../inspect/release-state.ts";
import type { RunOptions } from "../../run/run.ts";
import type { Turn } from "../../run/turn.ts";
import type { Permit } from "../../safety/permits.ts";
import { STILL_LOCKED } from "../../sync/remote/scripts/lock.ts";
import { END_EARLY, toTheEnd } from "../apart.ts";
import { keepLock } from "../cuts.ts";
import type { Deployment } from "../deployment.ts";
import { permitFor } from "../permits.ts";
import { isFailure, type Step } from "../pipeline.ts";
import { runStep, titleOf } from "../steps/command.ts";
import { onOwnChannel } from "../steps/own-channel.ts";
import { type Release, readReleaseState } from "./release.ts";
import { flipScript, places, sendChange } from "./scripts.ts";

/** Notes the last healthy release before it flips, so that a rollback from any machine knows the way back. */
export async function flipTo({ link, state: pending }: Release): Promise<Script> {
  const state = await pending;
  state.healthy = recordOf(state, link) ? link : (recordOf(state, state.current)?.release ?? state.healthy);
  return lines(state.healthy !== undefined && sh`echo ${state.healthy} >"$state/healthy"`, flipScript(link));
}

/**
 * Runs a command between two scripts of ours, as one piece that no lost client can cut in two. After a failure, the
 * release's state is read again, since any part may have run.
 */
export async function runToTheEnd(
  deployment: Deployment,
  permit: Permit,
  { before, after, ...options }: RunOptions & { before?: Script; after?: Script },
): Promise<void> {
  const { context, remote, release } = deployment;
  if (!options.turn?.early) await keepLock(deployment);
  const { store, lock } = await remote.session.handshake;
  const ours = (script: Script | undefined): Script | undefined =>
    script &&
    sh`(set -e; store=${store} lock=${lock}; ${places(context.target)}; ${script}
); [ $? = 0 ] || exit 1`;
  const wrap = (script: Script): Script =>
    toTheEnd(
      lines(
        ours(lines(STILL_LOCKED, before)),
        sh`(${script}
) || exit`,
        ours(after),
      ),
      lock,
    );
  try {
    await runStep(context, permit, { ...options, wrap });
    await keepLock(deployment);
  } catch (error) {
    if (isFailure(error)) await keepLock(deployment);
    if (error instanceof BridgeError && error.code === "timed_out") await remote.session.ask(END_EARLY);
    if (release && isFailure(error)) Object.assign(await release.state, await readReleaseState(remote));
    throw error;
  }
}

/** One step, so that the link and the running version never stay apart. */
export function flipAndRestart(deployment: Deployment): Step {
  const { context, permits, logs } = deployment;
  const { restartCmd } = context.target;
  const release = deployment.release as Release;
  const permit = restartCmd === undefined ? undefined : permitFor(permits, restartCmd);
  const work = async (turn?: Turn): Promise<void> => {
    const before = await flipTo(release);
    await (permit ? runToTheEnd(deployment, permit, { before, turn }) : sendChange(deployment, "go live", before)());
    (await release.state).current = release.link;
  };
  if (!permit) return { name: "go live", run: () => work() };
  return { name: `go live: ${titleOf(permit)}`, ...onOwnChannel(deployment, work, logs.ready) };
}
