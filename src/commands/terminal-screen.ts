import { Command } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TerminalCommand } from "./terminal-command.ts";

export class TerminalScreenCommand extends TerminalCommand {
  static override paths = [["terminal", "screen"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Show a shared terminal's screen, with secrets redacted",
    examples: [
      ["Wait for a build", "$0 terminal screen work --wait-for 'built|error' --timeout 5m"],
      ["See who typed what", "$0 terminal screen work --history"],
    ],
  });

  protected async performOn(context: Context): Promise<Outcome> {
    const { readScreen } = await import("../terminal/look.ts");
    return this.outcomeOf(await readScreen(context, this.name, this.lookOptions));
  }
}
