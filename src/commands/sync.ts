import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class SyncCommand extends TargetCommand {
  static override paths = [["sync"]];
  static override usage = Command.Usage({
    category: "Send files",
    description: "Send the files that changed",
    details:
      "Without `--delete`, it deletes a file only where the project now has a folder of that name, or the reverse. The server's databases, secrets and `shared` paths stay. Any other file that was changed there is backed up first.",
    examples: [
      ["Send what changed", "$0 sync"],
      ["See what a mirror would do", "$0 sync --delete --dry-run"],
    ],
  });

  dryRun = Option.Boolean("--dry-run", false, { description: "Show what would happen, and change nothing" });
  delete = Option.Boolean("--delete", false, {
    description: "Also delete what only the server has, with a backup, unless it is ignored, excluded or kept",
  });
  checksum = Option.Boolean("--checksum", false, { description: "Compare every file's content at both ends" });
  overwrite = Option.Boolean("--overwrite", false, {
    description: "Replace what would be kept as the server's own, but for `shared` paths",
  });

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { sync } = await import("../sync/sync.ts");
    const { syncText } = await import("../ui/sync-text.ts");
    const { dryRun, checksum, overwrite } = this;
    const result = await sync(context, { dryRun, checksum, overwrite, remove: this.delete ? "mirror" : "nothing" });
    return {
      fields: { ...result, dry_run: dryRun },
      text: syncText(result, { dryRun, inFull: dryRun || this.verbose }),
    };
  }
}
