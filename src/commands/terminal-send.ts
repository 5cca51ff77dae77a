import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TerminalCommand } from "./terminal-command.ts";

export class TerminalSendCommand extends TerminalCommand {
  static override paths = [["terminal", "send"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Type a line or keys on a shared terminal, through the gate",
    examples: [
      ["Start a program, and wait for its question", "$0 terminal send work 'npm init' --wait-for 'package name'"],
      ["Pick from a menu", "$0 terminal send work --key Down --key Enter"],
    ],
  });

  keys = Option.Array("--key", [], { description: "A key instead of a line, such as Enter, C-c, Up or q" });
  words = Option.Rest({ name: "line" });

  protected async performOn(context: Context): Promise<Outcome> {
    const { sendToTerminal } = await import("../terminal/send.ts");
    const line = this.words.length > 0 ? this.words.join(" ") : undefined;
    return this.outcomeOf(await sendToTerminal(context, this.name, { line, keys: this.keys }, this.lookOptions));
  }
}
