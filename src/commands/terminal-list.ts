import { Command } from "clipanion";
import { selectTargets } from "../config/select.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class TerminalListCommand extends BridgeCommand {
  static override paths = [["terminal", "list"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "List the project's shared terminals",
    examples: [["See who has control of each", "$0 terminal list"]],
  });

  protected async perform(): Promise<Outcome> {
    const { listTerminals } = await import("../terminal/look.ts");
    const { terminalsText } = await import("../ui/terminal-text.ts");
    const project = this.loadProject();
    const wanted = this.target === undefined ? undefined : selectTargets(project, this.target).targets;
    const all = await listTerminals(project, this.caller);
    const terminals = all.filter(({ target }) => wanted?.some(({ name }) => name === target) ?? true);
    return { fields: { terminals }, text: terminalsText(terminals) };
  }
}
