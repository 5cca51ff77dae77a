import { z } from "zod";
import { onTarget } from "../scope.ts";
import { defineTool, target } from "../tool.ts";

export const databaseBackupTool = defineTool({
  name: "database_backup",
  description: "Back up the target's database on the server. Only the user can restore one.",
  annotations: { readOnlyHint: false, destructiveHint: false },
  input: { list: z.boolean().default(false).describe("Only list the backups"), target },
  async run({ list, target }, scope) {
    const { restoreLine } = await import("../../database/automatic.ts");
    const { backUp } = await import("../../database/backup.ts");
    const { listBackups } = await import("../../database/store.ts");
    const { backupsText } = await import("../../ui/database-text.ts");
    return onTarget(scope, target, async (context) => {
      if (list) return backupsText(await listBackups(context));
      const { id } = await backUp(context);
      return `Made backup ${id}. The user can restore it with: ${restoreLine(context.target, id)}`;
    });
  },
});
