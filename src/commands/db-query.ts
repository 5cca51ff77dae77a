import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { countOption, durationOption } from "./option-values.ts";
import { TargetCommand } from "./target-command.ts";

export class DbQueryCommand extends TargetCommand {
  static override paths = [["db", "query"]];
  static override usage = Command.Usage({
    category: "Databases",
    description: "Run one SQL statement that only reads",
    examples: [["Count rows", "$0 db query 'select count(*) from orders'"]],
  });

  rows = Option.String("--rows", { description: "Show at most so many rows (default: 100)" });
  timeout = Option.String("--timeout", { description: "Stop the query after this long (default: 30s)" });
  sql = Option.String({ name: "sql" });

  protected async performOn(context: Context): Promise<Outcome> {
    const { queryDatabase, USUAL_LIMITS } = await import("../database/query.ts");
    const { queryText } = await import("../ui/database-text.ts");
    const rows = this.rows === undefined ? USUAL_LIMITS.rows : countOption("--rows", this.rows, 1);
    const seconds = Math.ceil(durationOption("--timeout", this.timeout) || USUAL_LIMITS.seconds);
    const result = await queryDatabase(context, this.sql, { rows, seconds });
    return { fields: { ...result }, text: queryText(result) };
  }
}
