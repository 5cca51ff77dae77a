import type { DeploySettings, HealthCheck, Slots, Target } from "../config/types.ts";

/** What is recorded with a deploy: all that a rollback to it runs. `env` and `setup` may hold secrets, and are not. */
type Recorded = Pick<DeploySettings, "beforeRestart" | "restartCmd" | "slots" | "healthCheck">;

export function stepsToRecord({ beforeRestart, restartCmd, slots, healthCheck }: Target): Recorded {
  return { beforeRestart, restartCmd, slots, healthCheck };
}

const isText = (value: unknown): boolean => typeof value === "string" && !value.includes("\0");

function isSlots(slots: Slots): boolean {
  const { ports, start, stop, drainSeconds } = slots;
  const hasPorts = Array.isArray(ports) && ports.length === 2 && ports.every(Number.isInteger);
  return hasPorts && [start, slots.switch, stop].every(isText) && drainSeconds >= 0;
}

function isHealthCheck(check: HealthCheck): boolean {
  const isSubject = "url" in check ? URL.canParse(check.url) : isText(check.command);
  return isSubject && check.timeoutSeconds > 0 && check.stableSeconds >= 0;
}

/** It comes from the server, so its form is not taken on trust. */
function isRecorded(steps: unknown): steps is Recorded {
  const { beforeRestart, restartCmd = "", slots, healthCheck } = (steps ?? {}) as Recorded;
  const hasCommands = Array.isArray(beforeRestart) && [...beforeRestart, restartCmd].every(isText);
  return hasCommands && (!slots || isSlots(slots)) && (!healthCheck || isHealthCheck(healthCheck));
}

/**
 * The target as a rollback sees it: with the `steps` that were recorded, or today's where there are none. How long to
 * wait is always today's choice.
 */
export function targetForRollback(today: Target, steps: unknown): Target {
  const recorded = isRecorded(steps) ? steps : today;
  const { timeoutSeconds, stableSeconds } = today.healthCheck ?? recorded.healthCheck ?? {};
  // A deploy that started the service in another way, or not at all, cannot tell how to restart what runs now.
  const starts = (recorded.slots ?? recorded.restartCmd) && !recorded.slots === !today.slots ? recorded : today;
  const check = (starts === today && today.slots ? undefined : recorded.healthCheck) ?? today.healthCheck;
  return {
    ...today,
    beforeRestart: today.releases === undefined ? recorded.beforeRestart : [],
    migrate: undefined,
    trial: undefined,
    restartCmd: starts.restartCmd,
    slots: starts.slots,
    healthCheck: check && ({ ...check, timeoutSeconds, stableSeconds } as HealthCheck),
    afterDeploy: [],
  };
}
