import { Command, Option } from "clipanion";
import { escapeControls, formatBytes, plural } from "../base/text.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

const LONGEST_LIST = 20;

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
    const result = await pull(context, this.wanted, { dryRun: this.dryRun });
    const { files, bytes, unchanged, skipped } = result;
    for (const { path, reason } of skipped) {
      context.caller.emit({ type: "warning", message: escapeControls(`Skipped ${path}: ${reason}.`) });
    }
    const listed = this.dryRun || this.verbose ? files : files.slice(0, LONGEST_LIST);
    const text = [
      ...listed.map(({ path, action }) => `${action === "created" ? "+" : "~"} ${escapeControls(path)}`),
      ...(listed.length < files.length ? [`  and ${files.length - listed.length} more`] : []),
      `${this.dryRun ? "Would pull" : "Pulled"} ${plural(files.length, "file")} (${formatBytes(bytes)}), ${unchanged} unchanged.`,
    ].join("\n");
    return { fields: { ...result, dry_run: this.dryRun }, text };
  }
}
