import { messageOf } from "../../base/errors.ts";
import { unlessAborted } from "../../base/waiting.ts";
import { isOutage } from "../../remote/outage.ts";
import { authorize } from "../../safety/permits.ts";
import { prepareSudo } from "../../sudo/prepare.ts";
import type { Context } from "../../transport/context.ts";
import { withAttempt } from "./attempt.ts";

const LIMIT_SECONDS = 10;

export interface Health {
  state: "healthy" | "unhealthy" | "no_check";
  /** The check, and why it failed. */
  detail: string;
}

/** One try of the target's `health_check`, outside a deploy. A `command:` passes the gate, and is audited. */
export async function checkHealthOnce(context: Context): Promise<Health> {
  const { target, caller } = context;
  const check = target.healthCheck;
  if (!check) return { state: "no_check", detail: "Set health_check in the config to see it here." };
  const permit = "command" in check ? await authorize(context, check.command, { fromConfig: true }) : undefined;
  if (permit?.command.includes("sudo"))
    await prepareSudo(context, [{ permit, fromConfig: true }], { isUnattended: true });
  let passed = "";
  const failure = await withAttempt(context, check, { permit }, async (attempt, shown) => {
    const late = AbortSignal.timeout(LIMIT_SECONDS * 1000);
    const signal = AbortSignal.any([caller.signal, late]);
    try {
      await unlessAborted(attempt(signal), signal);
      passed = shown;
      return undefined;
    } catch (error) {
      if (caller.signal.aborted || isOutage(error)) throw error;
      return `${shown}: ${late.aborted ? `no answer within ${LIMIT_SECONDS} s` : messageOf(error)}`;
    }
  });
  return failure === undefined ? { state: "healthy", detail: passed } : { state: "unhealthy", detail: failure };
}
