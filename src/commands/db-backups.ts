import { Command } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class DbBackupsCommand extends TargetCommand {
  static override paths = [["db", "backups"]];
  static override usage = Command.Usage({
    category: "Databases",
    description: "List the database's backups, the newest first",
    examples: [["Find one to restore", "$0 db backups"]],
  });

  protected async performOn(context: Context): Promise<Outcome> {
    const { listBackups } = await import("../database/store.ts");
    const { backupsText } = await import("../ui/database-text.ts");
    const backups = await listBackups(context);
    return { fields: { backups }, text: backupsText(backups) };
  }
}
