import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class JobsStopCommand extends TargetCommand {
  static override paths = [["jobs", "stop"]];
  static override usage = Command.Usage({
    category: "Run things",
    description: "End a job and all of its processes",
    details: "They get SIGTERM, and SIGKILL after five seconds. The job's output stays.",
    examples: [["Stop it", "$0 jobs stop 1a2b3c4d"]],
  });

  id = Option.String({ name: "id" });

  protected async performOn(context: Context): Promise<Outcome> {
    const { stopJob } = await import("../jobs/control.ts");
    const { jobOutcome } = await import("../ui/job-text.ts");
    return jobOutcome(await stopJob(context, this.id));
  }
}
