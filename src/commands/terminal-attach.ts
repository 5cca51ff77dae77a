import { Command, Option } from "clipanion";
import { usageError } from "../base/errors.ts";
import { escapeControls } from "../base/text.ts";
import type { Context } from "../transport/context.ts";
import { isTerminal } from "../ui/descriptors.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class TerminalAttachCommand extends TargetCommand {
  static override paths = [["terminal", "attach"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Watch a shared terminal live, and take over by typing",
    details: "Ctrl-] hands control back to the agent. While you only watch, it leaves, and the terminal stays open.",
    examples: [["Join the agent", "$0 terminal attach work"]],
  });

  name = Option.String({ name: "name" });

  protected async performOn(context: Context): Promise<Outcome> {
    if (!isTerminal(0) || !isTerminal(1)) {
      const hint = "Without one, use `remote-bridge terminal send` and `remote-bridge terminal screen`.";
      throw usageError("Only a person at a terminal can attach.", hint);
    }
    const ended = await (await import("../ui/attach.ts")).attach(context, this.name);
    const text = escapeControls(`Terminal ${this.name} ${ended?.message ?? "stays open, and the agent has control."}`);
    return { fields: { name: this.name, ended: ended ?? null }, text };
  }
}
