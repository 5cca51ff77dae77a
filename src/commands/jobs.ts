import { Command } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class JobsCommand extends TargetCommand {
  static override paths = [["jobs"]];
  static override usage = Command.Usage({
    category: "Run things",
    description: "List the detached jobs",
    examples: [["See what runs, and how the others ended", "$0 jobs"]],
  });

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { listJobs } = await import("../jobs/job.ts");
    const { jobTable } = await import("../ui/job-text.ts");
    const jobs = await listJobs(context);
    return { fields: { jobs }, text: jobTable(jobs) };
  }
}
