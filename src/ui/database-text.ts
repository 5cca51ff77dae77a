import { escapeControls, formatBytes, formatTable, plural } from "../base/text.ts";
import type { QueryResult } from "../database/query.ts";
import type { Backup } from "../database/store.ts";
import { formatRows } from "../inspect/rows.ts";

/** A wider cell would push all other rows' columns off the screen. */
const WIDEST_PADDED = 200;

export function queryText({ columns, rows, truncated }: QueryResult): string {
  const shown = (cell: string | null, column: number): string => {
    const text = escapeControls(cell ?? "NULL");
    return text.length > WIDEST_PADDED && column < columns.length - 1 ? `${text.slice(0, WIDEST_PADDED)}…` : text;
  };
  const table = formatTable([columns, ...rows].map((row) => row.map(shown)));
  return [table, `(${plural(rows.length, "row")}${truncated ? ", and there are more" : ""})`]
    .filter(Boolean)
    .join("\n");
}

export function backupsText(backups: Backup[]): string {
  if (backups.length === 0) return "There are no backups yet.";
  const rows = backups.map(({ id, time, bytes, reason }) => [
    id,
    time.replace(/\.\d+/, ""),
    formatBytes(bytes),
    reason,
  ]);
  return formatRows([["ID", "TIME", "SIZE", "REASON"], ...rows]);
}
