import { posix } from "node:path";
import { step } from "../base/caller.ts";
import { plural } from "../base/text.ts";
import { backUpIfDestroying } from "../database/automatic.ts";
import { type DeployOptions, deploy, type PreparedDeploy, prepareDeploy } from "../deploy/deploy.ts";
import { rollOut } from "../deploy/rollout.ts";
import type { Group } from "../groups/group.ts";
import { commandFailure } from "../run/failure.ts";
import { syncAndRun } from "../run/queue-command.ts";
import { runPermitted } from "../run/run.ts";
import { Sequence } from "../run/sequence.ts";
import { authorize, authorizeChange, authorizeOrSkip, type Permit, refuseIfReadonly } from "../safety/permits.ts";
import type { Sources } from "../safety/scripts/sources.ts";
import { stopOnFailure } from "../safety/shell/stop-on-failure.ts";
import { prepareSudo } from "../sudo/prepare.ts";
import type { LocalTree } from "../sync/local/scan.ts";
import { mergeKept } from "../sync/model.ts";
import { type SyncOptions, type SyncResult, sync } from "../sync/sync.ts";
import type { Context } from "../transport/context.ts";
import { deletedFiles, type Plan, replacedFiles, writeFiles } from "./prepare.ts";
import { projectFiles } from "./project-files.ts";
import type { ApplyReport, CommandReport } from "./report.ts";
import { sourcesOfPlan } from "./sources.ts";

/** A server, and the commands that are to run on it. Their exit codes are filled in as they end. */
export interface Destination {
  context: Context;
  commands: CommandReport[];
}

export interface Delivery {
  plan: Plan;
  report: ApplyReport;
  /** Goes on to deploy, rolling over the group if one is named. */
  deploy: { group: Group | undefined } | undefined;
  /** Called once the project's files are written. */
  onWritten?: () => void;
}

type Permits = Map<CommandReport, Permit>;

/** Audits each command that no answer to a question could allow, and throws the first one's refusal. */
async function refuseForbidden(destinations: Destination[], plan: Plan): Promise<void> {
  const refusals: unknown[] = [];
  for (const { context, commands } of destinations) {
    for (const [index, { command, verdict }] of commands.entries()) {
      if (verdict === "allow" || verdict === "confirm") continue;
      const after = commands.slice(0, index).map((each) => each.command);
      const sources = sourcesOfPlan(context.project.root, plan);
      await authorize(context, command, { after, sources }).catch((error: unknown) => refusals.push(error));
    }
  }
  if (refusals.length > 0) throw refusals[0];
  for (const { context } of destinations) refuseIfReadonly(context, "apply");
}

/** Asks about each command in turn. Those that the human skips are left out. */
export async function permitCommands({ context, commands }: Destination, plan: Plan): Promise<Permits> {
  const permits: Permits = new Map();
  const after: string[] = [];
  const sources = sourcesOfPlan(context.project.root, plan);
  for (const entry of commands) {
    const permit = await authorizeOrSkip(context, entry.command, { after, sources });
    if (!permit) continue;
    permits.set(entry, permit);
    after.push(entry.command);
  }
  return permits;
}

async function askAbout(
  destination: Destination,
  { plan, report: { files } }: Pick<Delivery, "plan" | "report">,
  permits: Permits,
): Promise<void> {
  const { context } = destination;
  const own = await permitCommands(destination, plan);
  for (const [entry, permit] of own) permits.set(entry, permit);
  const sources = (): Sources => sourcesOfPlan(context.project.root, plan);
  await prepareSudo(
    context,
    [...own.values()].map((permit) => ({ permit, sources })),
  );
  // With nothing to write here, the sync can ask for itself, and only if it has something to send.
  if (files.length === 0) return;
  await authorizeChange(context, {
    operation: "apply",
    title: `Change ${plural(files.length, "file")} here, and sync the project?`,
    subject: files.map(({ path, action }) => `${action} ${path}`),
  });
}

function warnOfIgnored({ caller }: Context, plan: Plan, report: ApplyReport, tree: LocalTree): void {
  const changes = [
    ...plan.files.map(({ path, after }) => ({ path, isDeleted: !after })),
    ...(plan.applied?.changes ?? []).map(({ path, after }) => ({ path, isDeleted: after.kind === "absent" })),
  ];
  for (const { path, isDeleted } of changes.filter(({ path }) => tree.isIgnored(path, false))) {
    if (report.not_sent.includes(path)) continue;
    report.not_sent.push(path);
    const outcome = isDeleted ? "is not removed from the server" : "is not sent";
    caller.emit({
      type: "warning",
      message: `${path} ${outcome}, because it is ignored or excluded. List it under \`include\` to sync it.`,
    });
  }
}

/** Answers often start each block with a `cd` from the project's root, which the project's folders then show. */
export function startFolder({ project }: Context, command: string, carried: string | undefined): string | undefined {
  const folder = /^(?:\s*(?:#.*)?\n)*cd ["']?((?:\.\/)?[\w@][\w@./-]*)/.exec(command.slice(0, 2000))?.[1];
  if (folder === undefined || carried === undefined) return carried;
  const { isFolder } = projectFiles(project);
  return isFolder(folder) && !(carried.startsWith(".") && isFolder(posix.join(carried, folder))) ? undefined : carried;
}

/** With `options`, the files are synced, and the first command travels with them. */
async function sendAndRun(
  { context, commands }: Destination,
  options: SyncOptions | undefined,
  permits: Permits,
): Promise<void> {
  const sequence = new Sequence(
    context,
    commands.map(({ command }) => command),
  );
  try {
    for (const [index, entry] of commands.entries()) {
      const permit = permits.get(entry) as Permit;
      await backUpIfDestroying(context, permit);
      const { cwd, memory } = await sequence.next();
      const placement = { adapt: stopOnFailure, memory, cwd: startFolder(context, entry.command, cwd) };
      const syncs = index === 0 && options;
      if (!syncs) context.caller.emit({ type: "command", command: entry.command });
      entry.exit_code = await (syncs
        ? syncAndRun(context, options, permit, placement)
        : runPermitted(context, permit, placement));
      if (entry.exit_code !== 0) throw await commandFailure(context, entry.command, entry.exit_code);
    }
  } finally {
    await sequence.close();
  }
}

function noteSync(report: ApplyReport, { sent, removed, kept }: SyncResult): void {
  report.sent = [...new Set([...report.sent, ...sent])];
  report.removed = [...new Set([...report.removed, ...removed])];
  report.kept = mergeKept(report.kept, kept);
}

/** Asks every question, writes the files, and then syncs and runs on one server after another. `report` follows along. */
export async function deliver(
  destinations: Destination[],
  { plan, report, deploy: goesOn, onWritten }: Delivery,
): Promise<void> {
  const permits: Permits = new Map();
  const prepared = new Map<string, PreparedDeploy>();
  const deploys = ({ target }: Context): boolean =>
    goesOn !== undefined && (goesOn.group?.targets.includes(target) ?? true);
  await refuseForbidden(destinations, plan);
  for (const destination of destinations) {
    await askAbout(destination, { plan, report }, permits);
    if (deploys(destination.context))
      prepared.set(destination.context.target.name, await prepareDeploy(destination.context, { look: false }));
  }
  const optionsFor = (context: Context): SyncOptions => ({
    remove: "uploaded",
    approved: plan.files.length > 0 || deploys(context),
    deleted: deletedFiles(plan),
    replaced: replacedFiles(plan),
    onScan: (tree) => warnOfIgnored(context, plan, report, tree),
    onResult: (result) => noteSync(report, result),
  });
  for (const [index, { context, commands: all }] of destinations.entries()) {
    context.caller.signal.throwIfAborted();
    if (index === 0) writeFiles(context.project, plan);
    onWritten?.();
    report.written = plan.files.length > 0;
    if (context.target.releases !== undefined) continue;
    const commands = all.filter((entry) => permits.has(entry));
    if (commands.length > 0) await sendAndRun({ context, commands }, optionsFor(context), permits);
    else if (!deploys(context)) await step(context.caller, "sync", () => sync(context, optionsFor(context)));
  }
  const [only] = destinations;
  if (!goesOn || !only) return;
  const deployOptions = (context: Context): DeployOptions => ({
    prepared: prepared.get(context.target.name),
    sync: optionsFor(context),
  });
  await (goesOn.group ? rollOut(goesOn.group, 1, deployOptions) : deploy(only.context, deployOptions(only.context)));
  report.deployed = true;
  // Commands run in the live release, which has the answer's files only now.
  for (const { context, commands: all } of destinations) {
    const commands = all.filter((entry) => context.target.releases !== undefined && permits.has(entry));
    if (commands.length > 0) await sendAndRun({ context, commands }, undefined, permits);
  }
}
