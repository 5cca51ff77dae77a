import { Command, Option } from "clipanion";
import { BridgeError, EXIT } from "../base/errors.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { durationOption } from "./option-values.ts";
import { TargetCommand } from "./target-command.ts";

const LINES_AFTER_FAILURE = 20;

export class JobsWaitCommand extends TargetCommand {
  static override paths = [["jobs", "wait"]];
  static override usage = Command.Usage({
    category: "Run things",
    description: "Wait for a job, and exit with its code",
    examples: [["Wait for up to ten minutes", "$0 jobs wait 1a2b3c4d --timeout 10m"]],
  });

  timeout = Option.String("--timeout", {
    description: "Stop waiting after this long; the job goes on (default: no limit)",
  });
  id = Option.String({ name: "id" });

  protected async performOn(context: Context): Promise<Outcome> {
    const { waitForJob } = await import("../jobs/wait.ts");
    const { jobOutcome } = await import("../ui/job-text.ts");
    const job = await waitForJob(context, this.id, durationOption("--timeout", this.timeout) || undefined);
    const { fields, text } = jobOutcome(job);
    if (job.exit_code === 0) return { fields, text };
    if (job.state === "running") {
      const hint = `Wait again, or end it with \`remote-bridge jobs stop ${job.id}\`.`;
      throw new BridgeError(`Job ${job.id} is still running.`, {
        code: "timed_out",
        hint,
        exitCode: EXIT.timedOut,
        fields,
      });
    }
    await this.showLastWords(context);
    throw new BridgeError(text, {
      code: job.state === "exited" ? "command_failed" : `job_${job.state}`,
      hint: `See all of its output with \`remote-bridge jobs logs ${job.id}\`.`,
      exitCode: job.exit_code ?? EXIT.failed,
      fields,
    });
  }

  /** Never hides the job's own failure. */
  private async showLastWords(context: Context): Promise<void> {
    const { readJobLogs } = await import("../jobs/logs.ts");
    const { feedBackLogs } = await import("../logs/logs.ts");
    const logs = await readJobLogs(context, this.id, { lines: LINES_AFTER_FAILURE }).catch(() => undefined);
    const text = logs?.output.toString().trimEnd();
    if (text) await context.caller.output("stderr", Buffer.from(`${text}\n`));
    if (logs?.job.state === "exited") await feedBackLogs(context);
  }
}
