import { Command } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class StatusCommand extends TargetCommand {
  static override paths = [["status"]];
  static override usage = Command.Usage({
    category: "Look at servers",
    description: "Show the deploy, load, memory, disk, ports and processes",
    examples: [["Look at a whole group", "$0 status -t web"]],
  });

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { formatStatus, status } = await import("../inspect/status/status.ts");
    const report = await status(context);
    return { fields: { ...report }, text: formatStatus(report) };
  }
}
