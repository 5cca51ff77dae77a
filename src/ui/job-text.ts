import type { Fields } from "../base/errors.ts";
import { escapeControls, formatLocalTime, formatTable } from "../base/text.ts";
import { describeState, type Job } from "../jobs/job.ts";
import type { Outcome } from "./reporter.ts";

const LONGEST_COMMAND = 34;

function formatSeconds(seconds: number): string {
  const pair = (large: number, small: number, units: string): string =>
    `${Math.floor(seconds / large)}${units[0]} ${Math.floor((seconds % large) / small)}${units[1]}`;
  if (seconds < 60) return `${seconds}s`;
  if (seconds < 3600) return pair(60, 1, "ms");
  return seconds < 86_400 ? pair(3600, 60, "hm") : pair(86_400, 3600, "dh");
}

function row({ id, state, exit_code: code, lost_to: lostTo, started_at: started, seconds, command }: Job): string[] {
  const letters = [...escapeControls(command.trim())];
  return [
    id,
    lostTo ? `lost (${lostTo})` : state === "exited" ? `exited ${code}` : state.replace("_", " "),
    formatLocalTime(started).slice(5, 16),
    seconds === null ? "" : formatSeconds(seconds),
    letters.length > LONGEST_COMMAND ? `${letters.slice(0, LONGEST_COMMAND - 1).join("")}…` : letters.join(""),
  ];
}

export function jobTable(jobs: Job[]): string {
  if (jobs.length === 0) return "No jobs. Start one with `remote-bridge run --detach COMMAND`.";
  return formatTable([["ID", "STATE", "STARTED", "TIME", "COMMAND"], ...jobs.map(row)]);
}

/** `job` is the id, as it is for `run --detach`. */
export function jobOutcome(job: Job, more: Fields = {}): Outcome & { text: string } {
  const { id, ...rest } = job;
  return { fields: { job: id, ...rest, ...more }, text: `Job ${id} ${describeState(job)}.` };
}
