import { Command, Option } from "clipanion";
import { escapeControls, formatBytes } from "../base/text.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class DbBackupCommand extends TargetCommand {
  static override paths = [["db", "backup"]];
  static override usage = Command.Usage({
    category: "Databases",
    description: "Make a verified dump of the database, on the server",
    details: "It then deletes the oldest backups beyond `keep`, which is 10 by default.",
    examples: [
      ["Before a risky change", "$0 db backup"],
      ["Keep a copy here too", "$0 db backup --output ../shop.dump"],
    ],
  });

  output = Option.String("--output", { description: "Also save the dump as this new local file" });

  protected async performOn(context: Context): Promise<Outcome> {
    const { backUp } = await import("../database/backup.ts");
    const { downloadBackup, requireFreePath } = await import("../database/download.ts");
    const { output } = this;
    if (output !== undefined) requireFreePath(output);
    const backup = await backUp(context);
    if (output !== undefined) await downloadBackup(context, backup, output);
    const { id, bytes } = backup;
    const text = `Made backup ${id} (${formatBytes(bytes)})${output === undefined ? "" : `, and saved it as ${output}`}.`;
    return { fields: { backup: id, bytes, output }, text: escapeControls(text) };
  }
}
