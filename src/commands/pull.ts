import { Command, Option } from "clipanion";
import { escapeControls } from "../base/text.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class PullCommand extends TargetCommand {
  static override paths = [["pull"]];
  static override usage = Command.Usage({
    category: "Send files",
    description: "Bring files from the server into the project",
    details:
      "Each PATH starts at remote_path, or at `current` with releases. It deletes nothing, and asks before it overwrites a file. `undo` takes the pull back.",
    examples: [
      ["Fetch a folder and a file", "$0 pull coverage package-lock.json"],
      ["See what differs on the server", "$0 pull . --dry-run"],
    ],
  });

  dryRun = Option.Boolean("--dry-run", false, { description: "Show what would happen, and change nothing" });
  wanted = Option.Rest({ name: "path", required: 1 });

  protected async performOn(context: Context): Promise<Outcome> {
    const { pull } = await import("../transfer/pull/pull.ts");
    const { pullText } = await import("../ui/copy-text.ts");
    const result = await pull(context, this.wanted, { dryRun: this.dryRun });
    for (const { path, reason } of result.skipped) {
      context.caller.emit({ type: "warning", message: escapeControls(`Skipped ${path}: ${reason}.`) });
    }
    const text = pullText(result, { dryRun: this.dryRun, listsAll: this.dryRun || this.verbose });
    return { fields: { ...result, dry_run: this.dryRun }, text };
  }
}
