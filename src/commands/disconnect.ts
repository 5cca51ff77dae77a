import { Command } from "clipanion";
import { escapeControls } from "../base/text.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class DisconnectCommand extends BridgeCommand {
  static override paths = [["disconnect"]];
  static override usage = Command.Usage({
    category: "Set up",
    description: "Close all warm connections",
    details: "Ends the connection keeper, and the commands that are running through it. Detached jobs go on.",
    examples: [["Log in afresh on the next call", "$0 disconnect"]],
  });

  protected async perform(): Promise<Outcome> {
    const { stopKeepers } = await import("../transport/keeper/stop.ts");
    const closed = [...new Set(await stopKeepers(process.env))];
    const lines = closed.map((server) => `Disconnected from ${escapeControls(server)}.`);
    return { fields: { closed }, text: lines.join("\n") || "No connection was open." };
  }
}
