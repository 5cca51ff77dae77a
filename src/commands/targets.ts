import { Command } from "clipanion";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class TargetsCommand extends BridgeCommand {
  static override paths = [["targets"]];
  static override usage = Command.Usage({
    category: "Look at servers",
    description: "List the config's targets and groups",
    examples: [["List them for a script", "$0 targets --json"]],
  });

  protected async perform(): Promise<Outcome> {
    const { formatTargets, listTargets } = await import("../inspect/targets.ts");
    const list = listTargets(this.loadProject());
    return { fields: { ...list }, text: formatTargets(list) };
  }
}
