import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class JobsSendCommand extends TargetCommand {
  static override paths = [["jobs", "send"]];
  static override usage = Command.Usage({
    category: "Run things",
    description: "Write a line to a job's stdin",
    examples: [["Answer its question", "$0 jobs send 1a2b3c4d yes"]],
  });

  id = Option.String({ name: "id" });
  words = Option.Rest({ name: "line", required: 1 });

  protected async performOn(context: Context): Promise<Outcome> {
    const { sendToJob } = await import("../jobs/control.ts");
    const { id } = await sendToJob(context, this.id, this.words.join(" "));
    return { fields: { job: id }, text: `Sent to job ${id}.` };
  }
}
