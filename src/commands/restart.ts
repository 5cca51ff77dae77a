import { Command } from "clipanion";
import { escapeControls } from "../base/text.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class RestartCommand extends TargetCommand {
  static override paths = [["restart"]];
  static override usage = Command.Usage({
    category: "Deploy",
    description: "Run the target's restart_cmd",
    details: "With `slots`, it starts the idle copy, gives it the traffic and stops the other. It sends no file.",
    examples: [["Restart production", "$0 restart -t production"]],
  });

  protected override readonly hostsAtOnce = 1;

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { restart } = await import("../deploy/restart.ts");
    await restart(context);
    return { fields: { exit_code: 0 }, text: escapeControls(`Restarted ${context.target.name}.`) };
  }
}
