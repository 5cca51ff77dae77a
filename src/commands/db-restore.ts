import { Command, Option } from "clipanion";
import { escapeControls } from "../base/text.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class DbRestoreCommand extends TargetCommand {
  static override paths = [["db", "restore"]];
  static override usage = Command.Usage({
    category: "Databases",
    description: "Replace the database with a backup",
    details:
      "Rows and tables that are newer than the backup leave the database. It asks first, and backs up the present state.",
    examples: [["Take a migration back", "$0 db restore 1a2b3c4d"]],
  });

  id = Option.String({ name: "id" });

  protected async performOn(context: Context): Promise<Outcome> {
    const { restoreLine } = await import("../database/automatic.ts");
    const { restoreBackup } = await import("../database/restore.ts");
    const { restored, backup } = await restoreBackup(context, this.id);
    const back = backup ? ` To return to what it held before: ${restoreLine(context.target, backup)}` : "";
    return {
      fields: { restored, backup },
      text: escapeControls(`Restored the database to backup ${restored}.${back}`),
    };
  }
}
