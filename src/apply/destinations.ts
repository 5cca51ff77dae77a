import type { Caller } from "../base/caller.ts";
import type { Project, Target } from "../config/types.ts";
import { hostCaller } from "../groups/group.ts";
import { withContext } from "../transport/context.ts";
import { type Delivery, type Destination, deliver } from "./deliver.ts";

export interface Application extends Delivery {
  project: Project;
  targets: Target[];
  caller: Caller;
  runs: boolean;
}

/** Applies a plan here and on the targets. The first target that fails stops the others. */
export async function applyOnTargets(application: Application, opened: Destination[] = []): Promise<void> {
  const { project, targets, caller, report, runs } = application;
  const target = targets[opened.length];
  if (!target) return deliver(opened, application);
  const commands = report.commands.filter((entry) => runs && (entry.target ?? target.name) === target.name);
  const labelled = targets.length > 1 ? hostCaller(caller, target.name) : undefined;
  await withContext({ project, target, caller: labelled ?? caller }, (context) =>
    applyOnTargets(application, [...opened, { context, commands }]),
  ).finally(() => labelled?.finish());
}
