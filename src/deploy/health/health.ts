import { BridgeError, EXIT, messageOf } from "../../base/errors.ts";
import { pause } from "../../base/pause.ts";
import { formatMs } from "../../base/text.ts";
import { unlessAborted } from "../../base/waiting.ts";
import { safeLines } from "../../logs/excerpt.ts";
import { commandScript } from "../../remote/command-script.ts";
import { relay } from "../../run/run.ts";
import { auditCommand, type Permit } from "../../safety/permits.ts";
import type { Context } from "../../transport/context.ts";

/** One try. It throws the reason when the service is not healthy. */
type Attempt = (signal: AbortSignal) => Promise<void>;

const SHORTEST_ATTEMPT_MS = 2000;
const LONGEST_ATTEMPT_MS = 2 ** 31 - 1;
const PAUSE_MS = { first: 25, longest: 500 };
const KEPT_OUTPUT_BYTES = 16_384;

/**
 * Gives the last cause, or undefined once an attempt passes. An attempt gets a third of the time, so that one that
 * hangs does not use it all, and twice as much after that was too little, so that a slow check can pass.
 */
async function retry({ caller }: Context, attempt: Attempt, timeoutMs: number): Promise<string | undefined> {
  const deadline = performance.now() + timeoutMs;
  let allowedMs = timeoutMs / 3;
  for (let pauseMs = PAUSE_MS.first; ; pauseMs = Math.min(pauseMs * 1.5, PAUSE_MS.longest)) {
    const limitMs = Math.max(
      Math.min(allowedMs, deadline - performance.now(), LONGEST_ATTEMPT_MS),
      SHORTEST_ATTEMPT_MS,
    );
    const over = new AbortController();
    const timer = setTimeout(() => over.abort(new Error(`no answer within ${formatMs(limitMs)}`)), limitMs);
    const signal = AbortSignal.any([caller.signal, over.signal]);
    try {
      await unlessAborted(attempt(signal), signal);
      return undefined;
    } catch (error) {
      caller.signal.throwIfAborted();
      if (performance.now() >= deadline) return messageOf(error);
      caller.emit({ type: "debug", message: `Not healthy yet: ${messageOf(error)}` });
      if (over.signal.aborted) allowedMs = limitMs * 2;
    } finally {
      clearTimeout(timer);
      over.abort();
    }
    await pause(Math.min(pauseMs, deadline - performance.now()), caller.signal);
  }
}

/** The audit log gets one line for all the tries, with the last exit code. */
async function retryCommand(context: Context, permit: Permit, timeoutMs: number): Promise<string | undefined> {
  let cause: string | undefined;
  let exitCode = 0;
  const attempt: Attempt = async (signal) => {
    let output = Buffer.alloc(0);
    const keep = async (_stream: string, chunk: Uint8Array): Promise<void> => {
      output = Buffer.concat([output, chunk]).subarray(-KEPT_OUTPUT_BYTES);
    };
    exitCode = EXIT.timedOut;
    const remote = await context.transport.exec(commandScript(context.target, permit), { signal });
    remote.stdin.end();
    exitCode = await relay(remote, { output: keep });
    if (exitCode === 0) return;
    throw new Error([`exit code ${exitCode}`, ...safeLines(output.toString().trim()).slice(-10)].join("\n"));
  };
  await auditCommand(context, permit, async () => {
    cause = await retry(context, attempt, timeoutMs);
    return exitCode;
  });
  return cause;
}

/** Tries the target's `health_check`, if any, until it passes or its time is up. A `command:` needs its `permit`. */
export async function waitUntilHealthy(context: Context, permit: Permit | undefined): Promise<void> {
  const { healthCheck: check, name } = context.target;
  if (!check) return;
  const timeoutMs = check.timeoutSeconds * 1000;
  let subject: string;
  let cause: string | undefined;
  if ("url" in check) {
    const { shownUrl, urlCheck } = await import("./url-check.ts");
    subject = shownUrl(new URL(check.url));
    cause = await retry(context, urlCheck(context, check.url), timeoutMs);
  } else {
    if (!permit) throw new Error("A health check's command needs a permit.");
    subject = `\`${safeLines(check.command.trim())[0]}\``;
    cause = await retryCommand(context, permit, timeoutMs);
  }
  if (cause === undefined) return;
  throw new BridgeError(`${name} is not healthy after ${check.timeoutSeconds} s: ${subject}: ${cause}`, {
    code: "unhealthy",
    hint: "The logs, or `remote-bridge diagnose`, may say why. If it only starts slowly, raise health_check's timeout.",
  });
}
