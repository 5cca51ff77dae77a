import { Command, Option } from "clipanion";
import { usageError } from "../base/errors.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { durationOption } from "./option-values.ts";
import { TargetCommand } from "./target-command.ts";

export class TerminalOpenCommand extends TargetCommand {
  static override paths = [["terminal", "open"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Open a terminal that you and an agent share",
    examples: [["Open one on production", "$0 terminal open work -t production"]],
  });

  idle = Option.String("--idle", { description: "End it when nobody has used it for this long (default: 30m)" });
  name = Option.String({ name: "name" });

  protected async performOn(context: Context): Promise<Outcome> {
    const { openTerminal } = await import("../terminal/open.ts");
    const idle = durationOption("--idle", this.idle);
    if (idle !== undefined && idle < 1) throw usageError("--idle takes 1s or more.", "For example: --idle 2h");
    const { history: _history, ...fields } = await openTerminal(context, this.name, idle);
    const { joinLine } = await import("../ui/terminal-text.ts");
    const state = fields.created ? "is open" : "was open already";
    return { fields, text: `Terminal ${this.name} ${state}. To join it: ${joinLine(fields)}` };
  }
}
