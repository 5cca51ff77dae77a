import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class TerminalCloseCommand extends TargetCommand {
  static override paths = [["terminal", "close"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Close a shared terminal, which ends what runs there",
    examples: [["Close one", "$0 terminal close work"]],
  });

  name = Option.String({ name: "name" });

  protected async performOn(context: Context): Promise<Outcome> {
    await (await import("../terminal/open.ts")).closeTerminal(context, this.name);
    return { fields: { name: this.name }, text: `Closed terminal ${this.name}.` };
  }
}
