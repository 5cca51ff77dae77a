import { Command } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class PreflightCommand extends TargetCommand {
  static override paths = [["preflight"]];
  static override usage = Command.Usage({
    category: "Look at servers",
    description: "Check the connection, the runtimes and remote_path",
    examples: [["Check a new server", "$0 preflight -t production"]],
  });

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { formatPreflight, preflight, requireReady } = await import("../inspect/preflight.ts");
    const report = await preflight(context);
    // Printed here, so that it shows above an error too.
    if (!this.json) await context.caller.output("stdout", Buffer.from(`${formatPreflight(report)}\n`));
    requireReady(report);
    return { fields: { ...report } };
  }
}
