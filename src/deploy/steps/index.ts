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
  const { context, permits, release, logs } = deployment;
  const { restartCmd, slots, healthCheck } = context.target;
  if (slots) return inStage(deployment, "live", (await releaseSteps()).slotSteps(deployment, slots));
  const restart = (): Step[] =>
    restartCmd === undefined ? [] : [commandIn(deployment, permitFor(permits, restartCmd), logs.ready)];
  const start = release ? [(await releaseSteps()).flipAndRestart(deployment)] : restart();
  return inStage(deployment, "live", [...start, ...(healthCheck ? [checkHealth(deployment)] : [])]);
}

type Steps = (deployment: Deployment, restore?: Step) => Step[] | Promise<Step[]>;

/** A part of a deploy, and what a rollback does about it. One with no `takeBack` is left as it is. */
interface Part {
  steps: Steps;
  takeBack?: Steps;
}

const FILES: Part = {
  steps: (deployment) => [sendFiles(deployment)],
  takeBack: (_, restore) => (restore ? [restore] : []),
};

const RELEASE: Part = {
  steps: async (deployment) => (deployment.release ? (await releaseSteps()).makeRelease(deployment) : []),
  takeBack: async (deployment, restore) => (restore ? [] : (await releaseSteps()).reuseRelease(deployment)),
};

/** Restored files are built again. A release was built once and for all. */
const BUILD: Part = { steps: build, takeBack: (deployment, restore) => (restore ? build(deployment) : []) };

/** Taking it back would lose the rows written since, so that is left to `db restore`. */
const MIGRATE: Part = { steps: (deployment) => inStage(deployment, "migrate", migrationSteps(deployment)) };

const TRIAL: Part = {
  steps: async (deployment) =>
    deployment.context.target.trial === undefined
      ? []
      : inStage(deployment, "trial", [(await import("./trial.ts")).tryOut(deployment)]),
};

const GO_LIVE: Part = { steps: goLive, takeBack: goLive };

const RECORD: Part = {
  steps: async (deployment) => [
    ...(deployment.release ? [(await releaseSteps()).recordRelease(deployment)] : []),
    recordHealthy(deployment),
  ],
};

const DEPLOY = [FILES, RELEASE, BUILD, MIGRATE, TRIAL, GO_LIVE, RECORD];

export async function deploySteps(deployment: Deployment): Promise<Step[]> {
  return (await Promise.all(DEPLOY.map(({ steps }) => steps(deployment)))).flat();
}

/** `restore` brings the earlier files back in place. Without it, the deployment's release is the one to return to. */
export async function rollbackSteps(deployment: Deployment, restore: Step | undefined): Promise<Step[]> {
  return (await Promise.all(DEPLOY.map(({ takeBack }) => takeBack?.(deployment, restore) ?? []))).flat();
}
