import { unlinkSync } from "node:fs";
import { writePrivate } from "../base/files.ts";
import { keyOf, statePath } from "../base/folders.ts";
import { writeCommandLine, writeRecord } from "../safety/audit.ts";
import type { Context } from "../transport/context.ts";

interface AuditedJob {
  id: string;
  command: string;
  state: string;
  exit_code: number | null;
}

/** Exists while this machine's audit log has a job's start but not its end. Only its name matters. */
function reminder({ target }: Context, id: string): string {
  return statePath("jobs", `${keyOf(target.auditLog)}-${id}`);
}

export function auditStart<Job extends AuditedJob>(context: Context, job: Job): Job {
  writeRecord(context, { event: "job_start", job: job.id, command: job.command });
  writePrivate(reminder(context, job.id), "remote-bridge open job 1\n");
  auditEnd(context, job);
  return job;
}

/** Records a job's end the first time that it is seen. Of two callers, only one can remove the reminder. */
export function auditEnd(context: Context, { id, command, state, exit_code: exitCode }: AuditedJob): void {
  if (state === "running") return;
  try {
    unlinkSync(reminder(context, id));
  } catch {
    return;
  }
  writeRecord(context, { event: "job_end", job: id, command, state, exit_code: exitCode });
  // The plain log already has the command with exit=0, for its start.
  if (exitCode) writeCommandLine(context, command, exitCode);
}
