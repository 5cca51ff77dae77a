import { lines, sh } from "../../base/shell.ts";
import { formatBytes, plural } from "../../base/text.ts";
import { captureSections, heading, textOf } from "../../remote/sections.ts";
import { type DeployStatus, deployStatusScript, parseDeployStatus } from "../../sync/deployed.ts";
import type { Context } from "../../transport/context.ts";
import { formatRows } from "../rows.ts";
import { LISTENERS_SCRIPT, type Listener, listenerRows, listenersIn } from "./listeners.ts";
import { type Process, processesScript, topProcessesIn } from "./processes.ts";
import { type Resources, resourceRows, resourcesIn, resourcesScript } from "./resources.ts";

export interface Status extends Resources, DeployStatus {
  processes: Process[];
  listeners: Listener[];
}

/** One round trip, which changes nothing. */
export async function status(context: Context): Promise<Status> {
  const probes = lines(
    resourcesScript(context.target),
    LISTENERS_SCRIPT,
    heading("deploy"),
    sh`(${deployStatusScript(context)}
)`,
  );
  const sections = await captureSections(context, processesScript(probes));
  return {
    ...parseDeployStatus(textOf(sections, "deploy")),
    ...resourcesIn(sections),
    processes: topProcessesIn(sections),
    listeners: listenersIn(sections),
  };
}

function describeDeploy({ deploy, changed_since: changed }: DeployStatus): string {
  const since = changed > 0 ? `, ${plural(changed, "file")} synced since` : "";
  return deploy ? `${deploy.id} by ${deploy.by} at ${deploy.time.replace(/\.\d+/, "")}${since}` : "none yet";
}

export function formatStatus(report: Status): string {
  const facts = [
    ["Deploy", describeDeploy(report)],
    ...(report.lock ? [["Under way", report.lock]] : []),
    ...resourceRows(report),
    ...listenerRows(report.listeners),
  ];
  const processes = report.processes.map(({ pid, cpu_percent, memory_bytes, name }) => [
    String(pid),
    `${cpu_percent}%`,
    formatBytes(memory_bytes),
    name,
  ]);
  return `${formatRows(facts)}\n\n${formatRows([["PID", "CPU", "MEMORY", "PROCESS"], ...processes])}`;
}
