import type { Deployment } from "../deployment.ts";
import { permitFor } from "../permits.ts";
import { onStart, type Step } from "../pipeline.ts";
import { checkHealth } from "./check-health.ts";
import { commandIn } from "./command.ts";
import { migrationSteps } from "./migrate.ts";
import { recordHealthy } from "./record.ts";
import { sendFiles } from "./send-files.ts";

// What only some targets need is loaded on demand, so that a plain deploy does not start more slowly.
const releaseSteps = (): Promise<typeof import("../releases/steps.ts")> => import("../releases/steps.ts");

function inStage(deployment: Deployment, stage: Deployment["stage"], steps: Step[]): Step[] {
  const begin = async (): Promise<void> => {
    if (stage === "live") await deployment.logs.ready;
    deployment.stage = stage;
  };
  return steps.map((step) => onStart(step, begin));
}

function build(deployment: Deployment): Step[] {
  const { context, permits } = deployment;
  const steps = context.target.beforeRestart.map((text) => commandIn(deployment, permitFor(permits, text)));
  return inStage(deployment, "build", steps);
}

/** Makes the files the ones that serve, and sees that they do. */
async function goLive(deployment: Deployment): Promise<Step[]> {
  const { context, permits, release } = deployment;
  const { restartCmd, slots, healthCheck } = context.target;
  if (slots) return inStage(deployment, "live", (await releaseSteps()).slotSteps(deployment, slots));
  const restart = restartCmd === undefined ? [] : [commandIn(deployment, permitFor(permits, restartCmd))];
  const start = release ? [(await releaseSteps()).flipAndRestart(deployment)] : restart;
  return inStage(deployment, "live", [...start, ...(healthCheck ? [checkHealth(deployment)] : [])]);
}

export async function deploySteps(deployment: Deployment): Promise<Step[]> {
  const { context, release } = deployment;
  const trial = context.target.trial === undefined ? [] : [(await import("./trial.ts")).tryOut(deployment)];
  return [
    sendFiles(deployment),
    ...(release ? (await releaseSteps()).makeRelease(deployment) : []),
    ...build(deployment),
    ...inStage(deployment, "migrate", migrationSteps(deployment)),
    ...inStage(deployment, "trial", trial),
    ...(await goLive(deployment)),
    ...(release ? [(await releaseSteps()).recordRelease(deployment)] : []),
    recordHealthy(deployment),
  ];
}

/** In place, `restore` brings the files back, and they are built again. A release was built once and for all. */
export async function rollbackSteps(deployment: Deployment, restore: Step | undefined): Promise<Step[]> {
  const files = restore ? [restore, ...build(deployment)] : (await releaseSteps()).reuseRelease(deployment);
  return [...files, ...(await goLive(deployment))];
}
