import { BridgeError } from "../../base/errors.ts";
import { pause } from "../../base/pause.ts";
import { lines, sh } from "../../base/shell.ts";
import { portOf } from "../../base/urls.ts";
import type { Slots } from "../../config/types.ts";
import { type ReleaseState, recordOf } from "../../inspect/release-state.ts";
import { targetForRollback } from "../commands.ts";
import type { Deployment } from "../deployment.ts";
import { waitUntilHealthy } from "../health/health.ts";
import { permitFor } from "../permits.ts";
import { isFailure, type Step } from "../pipeline.ts";
import { listeningPorts } from "../ports.ts";
import { flipTo, runToTheEnd } from "./flip.ts";
import { folderOf, type Release } from "./release.ts";

const CLOSING = { tries: 25, pauseMs: 200 };

type Around = Pick<Parameters<typeof runToTheEnd>[2], "before" | "after">;

function runOn(
  deployment: Deployment,
  key: "start" | "switch" | "stop",
  port: number,
  link: string,
  around: Around,
): Promise<void> {
  const { context, permits } = deployment;
  const permit = permitFor(permits, context.target.slots?.[key] ?? "");
  const root = folderOf(context.target, link);
  return runToTheEnd(deployment, permit, { root, variables: { PORT: String(port) }, ...around });
}

/** In the release that the copy was started from, where it may have left a pid file, unless that had another command. */
async function stop(deployment: Deployment, port: number): Promise<void> {
  const { context, remote } = deployment;
  const release = deployment.release as Release;
  const state = await release.state;
  const started = state.slots.get(port) ?? release.link;
  const { slots } = targetForRollback(context.target, recordOf(state, started)?.steps);
  const forget = sh`rm -f "$state"/slot-${port}`;
  const link = slots?.stop === context.target.slots?.stop ? started : release.link;
  try {
    await runOn(deployment, "stop", port, link, { after: forget });
  } catch (error) {
    if (!isFailure(error)) throw error;
    if ((await listeningPorts(remote)).has(port)) {
      context.caller.emit({
        type: "warning",
        message: `The copy on port ${port} may still be running: ${error.message}`,
      });
      return;
    }
    await remote.session.ask(sh`state=$store/releases; ${forget}`);
  }
  state.slots.delete(port);
}

/** Points the proxy at `port` again, after a switch that failed and so may have moved the traffic. */
async function settleSwitch(deployment: Deployment, state: ReleaseState, { drainSeconds }: Slots): Promise<void> {
  if (!state.isSwitching || state.port === undefined) return;
  const link = state.slots.get(state.port) ?? (deployment.release as Release).link;
  await runOn(deployment, "switch", state.port, link, { after: sh`rm -f "$state/switching"` });
  state.isSwitching = false;
  await pause(drainSeconds * 1000, deployment.context.caller.signal);
}

/** Stops each copy that has no traffic: one that failed its check, or that an interrupted deploy left. */
export async function stopUnusedSlot(deployment: Deployment): Promise<void> {
  const { slots } = deployment.context.target;
  const state = await deployment.release?.state;
  if (!slots || !state) return;
  try {
    await settleSwitch(deployment, state, slots);
  } catch (error) {
    if (!isFailure(error)) throw error;
    const message = `Both copies stay running, since either may have the traffic: ${error.message}`;
    return deployment.context.caller.emit({ type: "warning", message });
  }
  for (const port of [...state.slots.keys()]) if (port !== state.port) await stop(deployment, port);
}

/** Whatever listens on it already would pass the new copy's health check. */
async function idlePort(deployment: Deployment, { ports }: Slots): Promise<number> {
  const { context, remote } = deployment;
  const state = await (deployment.release as Release).state;
  let taken = await listeningPorts(remote);
  // Before the first deploy with slots, the app may be running on one of the two.
  state.port ??= ports.find((port) => taken.has(port));
  const port = ports.find((each) => each !== state.port) as number;
  for (let tries = 0; taken.has(port) && tries < CLOSING.tries; tries++) {
    await pause(CLOSING.pauseMs, context.caller.signal);
    taken = await listeningPorts(remote);
  }
  if (!taken.has(port)) return port;
  throw new BridgeError(`Port ${port} should be idle on ${context.target.name}, but something listens on it.`, {
    code: "port_in_use",
    hint: "`remote-bridge status` shows what. Stop it, or change slots.ports.",
  });
}

/** Where `health_check` names the proxy, and that answers now, it must still answer once the old copy is gone. */
async function answersThroughProxy({ context, permits }: Deployment, { ports }: Slots): Promise<boolean> {
  const { healthCheck: check } = context.target;
  if (!check || !("url" in check) || ports.includes(portOf(new URL(check.url)))) return false;
  const target = { ...context.target, healthCheck: { ...check, timeoutSeconds: 0, stableSeconds: 0 } };
  const caller = { ...context.caller, emit: (): void => {} };
  return waitUntilHealthy({ ...context, target, caller }, permits, {}).then(
    () => true,
    (error) => (isFailure(error) ? false : Promise.reject(error)),
  );
}

/** Starts the release beside the one that serves, checks it, moves the traffic, and stops the old copy. */
export function slotSteps(deployment: Deployment, slots: Slots): Step[] {
  const { context, permits } = deployment;
  const { target } = context;
  const release = deployment.release as Release;
  const { link } = release;
  let port = 0;
  let oldPort: number | undefined;
  let isProxyChecked = false;
  const check = (stableSeconds: number | undefined, isOfCopy = true): Promise<void> => {
    const healthCheck = target.healthCheck && {
      ...target.healthCheck,
      ...(stableSeconds !== undefined && { stableSeconds }),
    };
    const copy = { name: `The copy on port ${port} of ${target.name}`, port, root: folderOf(target, link) };
    const subject = isOfCopy ? { startedBy: slots.start, copy } : {};
    return waitUntilHealthy({ ...context, target: { ...target, healthCheck } }, permits, subject);
  };

  const start = async (): Promise<void> => {
    const state = await release.state;
    // After a failure that followed the switch, the old copy may still be there, and takes the traffic back at once.
    const running = [...state.slots].find(
      ([each, from]) => from === link && each !== state.port && state.current !== link,
    )?.[0];
    if (running !== undefined && (await listeningPorts(deployment.remote)).has(running)) {
      [port, oldPort] = [running, state.port];
      return check(0);
    }
    await stopUnusedSlot(deployment);
    port = await idlePort(deployment, slots);
    oldPort = state.port;
    isProxyChecked = oldPort !== undefined && (await answersThroughProxy(deployment, slots));
    const before = lines(
      sh`echo ${link} >"$state"/slot-${port}`,
      oldPort !== undefined && sh`echo ${oldPort} >"$state/port"`,
    );
    await runOn(deployment, "start", port, link, { before });
    state.slots.set(port, link);
    await check(undefined);
  };
  const moveTraffic = async (): Promise<void> => {
    const after = lines(sh`echo ${port} >"$state/port"; rm -f "$state/switching"`, await flipTo(release));
    await runOn(deployment, "switch", port, link, { before: sh`echo ${port} >"$state/switching"`, after });
    Object.assign(await release.state, { port, current: link, isSwitching: false });
  };
  const retire = async (): Promise<void> => {
    if (oldPort === undefined) return;
    await check(slots.drainSeconds);
    await stop(deployment, oldPort);
    if (isProxyChecked) await check(Math.min(target.healthCheck?.stableSeconds ?? 0, 1), false);
  };
  return [
    { name: "start in the idle slot, and health check", run: start },
    { name: "switch the traffic", run: moveTraffic },
    { name: "drain and stop the old slot", run: retire },
  ];
}
