import { BridgeError, EXIT } from "../base/errors.ts";
import { type Script, sh } from "../base/shell.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { auditEnd } from "./audit.ts";
import { FORMAT, jobScript } from "./folder.ts";

export type JobState = "running" | "exited" | "stopped" | "timed_out" | "lost";

/** As `--json` shows it. Times are the server's. */
export interface Job {
  id: string;
  /** Not redacted. */
  command: string;
  /** Where it started, if not in `remote_path`. */
  cwd: string | null;
  state: JobState;
  /** Null while it runs, and when it was lost. */
  exit_code: number | null;
  started_at: string;
  ended_at: string | null;
  /** How long it ran, or has run so far; null when it was lost. */
  seconds: number | null;
  lost_to: "reboot" | "kill" | null;
  /** Whether `sendToJob` can reach it. */
  takes_input: boolean;
}

export interface JobRequest {
  command: string;
  cwd?: string | undefined;
  input: boolean;
}

const KILLED = 137;
const SHUTDOWN_CODES = [129, KILLED, 143];
const SHUTDOWN_SECONDS = 600;

const timeOf = (seconds: number): string => new Date(seconds * 1000).toISOString();

/** Reads the line that the shell function `report` prints. */
export function parseReport(line: string): Job | undefined {
  const match = /^(\w+)\|(1?)\|(\d{1,11})\|(\d*)\|(\d{0,11})\|(\w*)\|(\d*)\|(\d+)\|(\{.*\})$/s.exec(line);
  if (!match) return undefined;
  const [, id = "", running, started, code, ended, why, restarted, now, json = ""] = match;
  let request: JobRequest;
  try {
    request = JSON.parse(json);
  } catch {
    return undefined;
  }
  // An orderly shutdown signals the job first, which then looks as if it had ended by itself.
  const shutDown = SHUTDOWN_CODES.includes(Number(code)) && Number(restarted) - Number(ended) < SHUTDOWN_SECONDS;
  const ownEnd = !code || (restarted && shutDown) ? "lost" : "exited";
  const state: JobState = running ? "running" : why === "stopped" || why === "timed_out" ? why : ownEnd;
  const over = state !== "running" && state !== "lost";
  return {
    id,
    command: String(request.command),
    cwd: typeof request.cwd === "string" ? request.cwd : null,
    state,
    exit_code: over ? (state === "timed_out" ? EXIT.timedOut : Number(code || KILLED)) : null,
    started_at: timeOf(Number(started)),
    ended_at: over ? timeOf(Number(ended)) : null,
    seconds: state === "lost" ? null : Number(over ? ended : now) - Number(started),
    lost_to: state === "lost" ? (restarted ? "reboot" : "kill") : null,
    takes_input: state === "running" && request.input === true,
  };
}

/** Ends the sentence "Job 1a2b3c4d ...". */
export function describeState({ state, exit_code: code, lost_to: lostTo }: Job): string {
  return {
    running: "is running",
    exited: `exited with ${code}`,
    stopped: "was stopped",
    timed_out: "ran out of time, and was stopped",
    lost: lostTo === "reboot" ? "was lost to a reboot of the server" : "was lost: its processes were killed",
  }[state];
}

export function jobError(what: string, stderr: string): BridgeError {
  return new BridgeError(`Could not ${what}: ${stderr.trim() || "the server gave no reason"}`, {
    code: "job_unusable",
    hint: "Check that ~/.local/state/remote-bridge on the server can be written, and that its disk has room.",
  });
}

/** The jobs in the target's `remote_path`, whichever machine started them, oldest first. */
export async function listJobs(context: Context): Promise<Job[]> {
  const list = sh`now=$(date +%s); for job in "$jobs"/*; do look && [ "$home" = "$project" ] && report; done`;
  const { stdout } = await capture(context, jobScript(context.target, list));
  const jobs = stdout
    .toString()
    .split("\n")
    .flatMap((line) => parseReport(line) ?? []);
  for (const job of jobs) auditEnd(context, job);
  return jobs.sort((left, right) => left.started_at.localeCompare(right.started_at));
}

export const NO_SUCH_JOB = "no_such_job";

function noSuchJob({ target }: Context, id: string): BridgeError {
  return new BridgeError(`${target.name} has no job ${id}.`, {
    code: NO_SUCH_JOB,
    hint: "List the jobs to see their ids. Old ones are removed.",
    exitCode: EXIT.usage,
  });
}

export interface Visit {
  /** Runs once the job is known to exist, before its state is read. */
  before?: Script | undefined;
  /** What this prints becomes `rest`. */
  after?: Script;
  input?: string;
}

/** One round trip to one job. */
export async function visitJob(
  context: Context,
  id: string,
  { before, after, input }: Visit = {},
): Promise<{ job: Job; rest: Buffer; exitCode: number; stderr: string }> {
  if (!/^[0-9a-f]{8}$/.test(id)) throw noSuchJob(context, id);
  const find = sh`job=$jobs/${id}; look && [ "$home" = "$project" ] || { echo "missing $format"; exit; }`;
  const script = jobScript(context.target, find, before && sh`${before}; look`, sh`report`, after);
  const { stdout, stderr, exitCode } = await capture(context, script, input);
  const cut = stdout.indexOf("\n");
  const line = stdout.subarray(0, cut).toString();
  if (line.startsWith("missing remote-bridge job") && line !== `missing ${FORMAT}`) {
    throw new BridgeError(`Job ${id} was started by a newer remote-bridge.`, {
      code: "newer_format",
      hint: "Upgrade remote-bridge on this machine.",
    });
  }
  if (line.startsWith("missing")) throw noSuchJob(context, id);
  const job = parseReport(line);
  if (!job) throw jobError(`read job ${id}`, stderr);
  auditEnd(context, job);
  return { job, rest: stdout.subarray(cut + 1), exitCode, stderr };
}
