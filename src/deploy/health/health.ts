import { BridgeError, messageOf } from "../../base/errors.ts";
import { pause } from "../../base/pause.ts";
import { sh } from "../../base/shell.ts";
import { formatMs } from "../../base/text.ts";
import { LONGEST_TIMER_MS, unlessAborted } from "../../base/waiting.ts";
import type { HealthCheck } from "../../config/types.ts";
import { isOutage } from "../../remote/outage.ts";
import type { Early } from "../../run/turn.ts";
import { capture } from "../../transport/capture.ts";
import type { Context } from "../../transport/context.ts";
import { type Permits, permitFor } from "../permits.ts";
import { type Attempt, type Copy, withAttempt } from "./attempt.ts";
import { watchServices } from "./service-watch.ts";

export interface Subject {
  /** The command that started the service, from which its manager is inferred. */
  startedBy?: string | undefined;
  /** A trial or a slot, in place of what `health_check` names. */
  copy?: Copy;
  /** Has the first try of a `url` made on the server as soon as the step before it has succeeded. */
  early?: Early | undefined;
}

const SHORTEST_ATTEMPT_MS = 2000;
const PAUSE_MS = { first: 25, longest: 500, whileStable: 250 };

/** A server that is always this slow is overloaded, and that counts. */
const MOST_STALLS = 2;

const HINT = "The logs, or `remote-bridge diagnose`, may say why.";

/** Waits for the server itself. If that takes long, a late answer was the link's doing and not the service's. */
async function wasStalled(context: Context): Promise<boolean> {
  const asked = performance.now();
  await capture(context, sh`:`);
  return performance.now() - asked > SHORTEST_ATTEMPT_MS;
}

/** Gives the cause, or undefined for a pass. A lost connection says nothing of the service, and is thrown. */
async function tryOnce(
  context: Context,
  attempt: Attempt,
  limitMs: number,
  stalls = 0,
): Promise<{ cause: string; isLate: boolean } | undefined> {
  const stop = context.caller.signal;
  const over = new AbortController();
  const timer = setTimeout(() => over.abort(new Error(`no answer within ${formatMs(limitMs)}`)), limitMs);
  const signal = AbortSignal.any([stop, over.signal]);
  try {
    await unlessAborted(attempt(signal), signal);
    return undefined;
  } catch (error) {
    stop.throwIfAborted();
    if (isOutage(error)) throw error;
    if (over.signal.aborted && stalls < MOST_STALLS && (await wasStalled(context)))
      return tryOnce(context, attempt, limitMs, stalls + 1);
    return { cause: messageOf(error), isLate: over.signal.aborted };
  } finally {
    clearTimeout(timer);
    over.abort();
  }
}

const bounded = (ms: number): number => Math.max(Math.min(ms, LONGEST_TIMER_MS), SHORTEST_ATTEMPT_MS);

/**
 * Gives the last cause, or undefined once an attempt passes. An attempt gets a third of the time, so that one that
 * hangs does not use it all, and twice as much after that was too little, so that a slow check can pass.
 */
async function firstPass(context: Context, attempt: Attempt, timeoutMs: number): Promise<string | undefined> {
  const { caller } = context;
  const deadline = performance.now() + timeoutMs;
  let allowedMs = timeoutMs / 3;
  for (let pauseMs = PAUSE_MS.first; ; pauseMs = Math.min(pauseMs * 1.5, PAUSE_MS.longest)) {
    const limitMs = bounded(Math.min(allowedMs, deadline - performance.now()));
    const failure = await tryOnce(context, attempt, limitMs);
    if (!failure || performance.now() >= deadline) return failure?.cause;
    caller.emit({ type: "debug", message: `Not healthy yet: ${failure.cause}` });
    if (failure.isLate) allowedMs = limitMs * 2;
    await pause(Math.min(pauseMs, deadline - performance.now()), caller.signal);
  }
}

/** Gives the cause of the first attempt that fails. The last one starts when the time is up. */
async function keepPassing(context: Context, attempt: Attempt, check: HealthCheck): Promise<string | undefined> {
  const { caller } = context;
  const end = performance.now() + check.stableSeconds * 1000;
  for (let left = check.stableSeconds * 1000; left > 0; ) {
    await pause(Math.min(PAUSE_MS.whileStable, left), caller.signal);
    left = end - performance.now();
    const failure = await tryOnce(context, attempt, bounded(check.timeoutSeconds * 1000));
    if (failure) return failure.cause;
  }
  return undefined;
}

/** Waits for the target's `health_check`, if any, to pass within its timeout and then for all of `stable_for`. */
export async function waitUntilHealthy(given: Context, permits: Permits, subject: Subject): Promise<void> {
  const { startedBy, copy, early } = subject;
  const { healthCheck: check } = given.target;
  if (!check) return;
  const first = early && "url" in check ? (await import("./early.ts")).askEarly(given, check, early) : undefined;
  await early?.comes;
  const name = copy?.name ?? given.target.name;
  const unhealthy = (message: string, hint = HINT): BridgeError =>
    new BridgeError(`${name} ${message}`, { code: "unhealthy", hint });
  const watch = watchServices(given, startedBy, copy?.port, (cause) => unhealthy(`is not healthy: ${cause}`));
  const context = { ...given, caller: { ...given.caller, signal: watch.signal } };
  const permit = "command" in check ? permitFor(permits, check.command) : undefined;

  const judge = async (attempt: Attempt, shown: string): Promise<BridgeError | undefined> => {
    const never = await firstPass(context, attempt, check.timeoutSeconds * 1000);
    if (never !== undefined) {
      const hint = `${copy ? "See that it listens on $PORT." : HINT} If it only starts slowly, raise health_check's timeout.`;
      return unhealthy(`is not healthy after ${check.timeoutSeconds} s: ${shown}: ${never}`, hint);
    }
    watch.notePass();
    const passed = performance.now();
    const later = await keepPassing(context, attempt, check);
    if (later === undefined) return undefined;
    return unhealthy(
      `passed its health check, but failed it ${formatMs(performance.now() - passed)} later: ${shown}: ${later}`,
    );
  };
  const failure = await withAttempt(context, check, { permit, copy, first: first?.answer }, judge).finally(() => {
    watch.stop();
    first?.stop();
  });
  if (failure) throw failure;
}
