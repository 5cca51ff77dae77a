import { lines, sh } from "../../base/shell.ts";
import { formatBytes, plural } from "../../base/text.ts";
import { captureSections, heading, textOf } from "../../remote/sections.ts";
import { type DeployStatus, deployStatusScript, parseDeployStatus } from "../../sync/deployed.ts";
import { locateScript } from "../../sync/remote/scripts/store.ts";
import { labelOf } from "../../sync/store/ledger/ledger.ts";
import type { Context } from "../../transport/context.ts";
import { describeCommit } from "../deploys.ts";
import { parseReleaseState, type ReleaseState, recordOf, releaseStateScript } from "../release-state.ts";
import { formatRows } from "../rows.ts";
import { LISTENERS_SCRIPT, type Listener, listenerRows, listenersIn } from "./listeners.ts";
import { type Process, processesScript, topProcessesIn } from "./processes.ts";
import { type Resources, resourceRows, resourcesIn, resourcesScript } from "./resources.ts";

export interface Status extends Resources, DeployStatus {
  processes: Process[];
  listeners: Listener[];
  /** With `releases`, where `current` leads. Unless `deploy` is set, it never passed its health check. */
  release?: string | null;
}

function liveRelease(state: ReleaseState): Pick<Status, "deploy" | "release"> {
  const record = recordOf(state, state.current);
  return { deploy: record ? labelOf(record) : null, release: state.current ?? null };
}

/** One round trip, which changes nothing. */
export async function status(context: Context): Promise<Status> {
  const hasReleases = context.target.releases !== undefined;
  const probes = lines(
    resourcesScript(context.target),
    LISTENERS_SCRIPT,
    heading("deploy"),
    sh`(${deployStatusScript(context)}
)`,
    hasReleases &&
      sh`${heading("releases")}; (${locateScript(context)}
${releaseStateScript(context.target)})`,
  );
  const sections = await captureSections(context, processesScript(probes));
  return {
    ...parseDeployStatus(textOf(sections, "deploy")),
    ...(hasReleases && liveRelease(parseReleaseState(textOf(sections, "releases")))),
    ...resourcesIn(sections),
    processes: topProcessesIn(sections),
    listeners: listenersIn(sections),
  };
}

function describeDeploy({ deploy, changed_since: changed, release }: Status): string {
  const since = changed > 0 ? `, ${plural(changed, "file")} synced since` : "";
  if (!deploy) return release ? `current leads to ${release}, which is no healthy deploy` : "none yet";
  const commit = deploy.commit ? `, commit ${describeCommit(deploy)}` : "";
  return `${deploy.id} by ${deploy.by} at ${deploy.time.replace(/\.\d+/, "")}${commit}${since}`;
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
