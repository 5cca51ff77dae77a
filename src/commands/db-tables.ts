import { Command } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class DbTablesCommand extends TargetCommand {
  static override paths = [["db", "tables"]];
  static override usage = Command.Usage({
    category: "Databases",
    description: "List the database's tables, with their columns",
    examples: [["See what there is to query", "$0 db tables"]],
  });

  protected async performOn(context: Context): Promise<Outcome> {
    const { listTables } = await import("../database/query.ts");
    const { queryText } = await import("../ui/database-text.ts");
    const result = await listTables(context);
    return { fields: { ...result }, text: queryText(result) };
  }
}
