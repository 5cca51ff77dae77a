import { pause } from "../base/pause.ts";
import { throughOutages } from "../remote/outage.ts";
import { type Context, repeatable } from "../transport/context.ts";
import { describeState, type Job, visitJob } from "./job.ts";
import { type JobLogQuery, type JobLogs, readJobLogs, whileRunning } from "./logs.ts";

/** One wait on the server is short, so that none lingers there after a lost connection. */
const ROUND_SECONDS = 20;
const FOLLOW_PAUSE_MS = 100;

/** Gives the job once it has ended, or as it is, still running, after `limitSeconds`. */
export async function waitForJob(context: Context, id: string, limitSeconds = Infinity): Promise<Job> {
  const deadline = performance.now() + limitSeconds * 1000;
  const secondsLeft = (): number => Math.max(deadline - performance.now(), 0) / 1000;
  const round = (): Promise<{ job: Job }> =>
    visitJob(repeatable(context), id, { before: whileRunning(Math.min(secondsLeft(), ROUND_SECONDS)) });
  let { job } = await visitJob(context, id);
  context.caller.emit({ type: "debug", message: `Job ${id} ${describeState(job)}.` });
  while (job.state === "running" && secondsLeft() > 0)
    ({ job } = await throughOutages(context.caller, round, deadline));
  return job;
}

/** Shows the output so far and then all that follows, each byte once, until the job ends. */
export async function followJob(
  context: Context,
  id: string,
  { lines, grep, cursor }: Omit<JobLogQuery, "waitSeconds">,
  show: (logs: JobLogs) => Promise<void>,
): Promise<Job> {
  let logs = await readJobLogs(context, id, { lines, grep, cursor });
  await show(logs);
  while (logs.job.state === "running") {
    await pause(FOLLOW_PAUSE_MS, context.caller.signal);
    const query = { grep, cursor: logs.cursor, waitSeconds: ROUND_SECONDS };
    logs = await throughOutages(context.caller, () => readJobLogs(repeatable(context), id, query));
    await show(logs);
  }
  return logs.job;
}
