import { escapeControls, formatTable } from "../base/text.ts";

/** A table of a server's own words, with control characters escaped. */
export function formatRows(rows: string[][]): string {
  return formatTable(rows.map((row) => row.map(escapeControls)));
}
