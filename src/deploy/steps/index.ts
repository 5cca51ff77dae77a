import type { Deployment } from "../deployment.ts";
import type { Step } from "../pipeline.ts";
import { checkHealth } from "./check-health.ts";
import { queuedCommand } from "./command.ts";
import { recordHealthy } from "./record.ts";
import { sendFiles } from "./send-files.ts";

/** A deploy. A rollback is the same list, taken back. */
export function deploySteps(deployment: Deployment): Step[] {
  const { remote, permits } = deployment;
  return [
    sendFiles(deployment),
    ...permits.steps.map((permit) => queuedCommand(remote, permit)),
    ...(remote.context.target.healthCheck ? [checkHealth(deployment)] : []),
    recordHealthy(deployment),
  ];
}
