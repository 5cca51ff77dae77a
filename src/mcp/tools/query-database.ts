import { z } from "zod";
import { onTarget } from "../scope.ts";
import { defineTool, READS, target } from "../tool.ts";

export const queryDatabaseTool = defineTool({
  name: "query_database",
  description: "Run one read-only SQL statement on the target's database: at most 100 rows and 30 s.",
  annotations: READS,
  input: { sql: z.string().optional().describe("Omit to list tables and columns"), target },
  async run({ sql, target }, scope) {
    const { listTables, queryDatabase } = await import("../../database/query.ts");
    const { redactTable } = await import("../../database/redact.ts");
    const { queryText } = await import("../../ui/database-text.ts");
    return onTarget(scope, target, async (context) =>
      queryText(redactTable(await (sql === undefined ? listTables(context) : queryDatabase(context, sql)))),
    );
  },
});
