import { BridgeError } from "../base/errors.ts";
import { remotePath, sh } from "../base/shell.ts";
import { after } from "../base/waiting.ts";
import { backUpIfDestroying } from "../database/automatic.ts";
import { auditCommand, auditOperation, authorizeChange, authorizeInput, refuseIfReadonly } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import { describeState, type Job, jobError, visitJob } from "./job.ts";

const SEND_SECONDS = 10;

function takesNoInput(job: Job): BridgeError {
  const why = job.state === "running" ? "was started with its stdin closed" : describeState(job);
  return new BridgeError(`Job ${job.id} ${why}, so nothing was sent.`, {
    code: "job_takes_no_input",
    hint: "Start the command as a detached job, and send to that one.",
  });
}

function notReading(id: string): BridgeError {
  return new BridgeError(`Job ${id} is not reading its stdin. A part of the line may have been sent.`, {
    code: "job_not_reading",
    hint: "Look at its output to see what it waits for.",
  });
}

/** Writes `line` and a newline to the job's stdin, after the gate has judged it as that command's input. */
export async function sendToJob(context: Context, id: string, line: string): Promise<Job> {
  refuseIfReadonly(context, "jobs send");
  const { job } = await visitJob(context, id);
  if (!job.takes_input) throw takesNoInput(job);
  // So that the gate reads the line's paths from the job's own folder.
  const reader = job.cwd === null ? job.command : `${sh`cd ${remotePath(job.cwd)}`.text} && ${job.command}`;
  const permit = await authorizeInput(context, reader, line);
  await backUpIfDestroying(context, permit);
  await auditCommand(context, permit, async () => {
    const { caller } = context;
    const patience = new AbortController();
    const timer = after(SEND_SECONDS, () => patience.abort(notReading(id)));
    const limited = { ...context, caller: { ...caller, signal: AbortSignal.any([caller.signal, patience.signal]) } };
    // Opened for reading too, so that the open cannot block if the job has just ended.
    const write = { after: sh`[ -z "$running" ] || cat 1<>"$job/input"`, input: `${permit.command}\n` };
    const sent = await visitJob(limited, id, write).finally(() => clearTimeout(timer));
    if (!sent.job.takes_input) throw takesNoInput(sent.job);
    if (sent.exitCode !== 0) throw jobError(`write to job ${id}`, sent.stderr);
    return 0;
  });
  return job;
}

/** Ends the job's processes, also those that it left behind when it exited. Stopping a job twice is harmless. */
export async function stopJob(context: Context, id: string): Promise<Job> {
  const operation = "jobs stop";
  refuseIfReadonly(context, operation);
  const { command } = (await visitJob(context, id)).job;
  await authorizeChange(context, {
    operation,
    title: `Stop job ${id}?`,
    subject: `job ${id}: ${command}`.split("\n"),
  });
  const stop = sh`if is_ours; then
  [ -z "$running" ] || [ -n "$why" ] || echo "stopped $(date +%s)" >"$job/ending"
  end_processes "$pid"
fi`;
  return auditOperation(context, operation, async (details) => {
    details.job = id;
    const { job } = await visitJob(context, id, { before: stop });
    if (job.state !== "running") return job;
    throw new BridgeError(`Job ${id} is still running after SIGKILL.`, {
      code: "job_not_stopped",
      hint: "It may be waiting for a disk. Look at it with `ps` on the server.",
    });
  });
}
