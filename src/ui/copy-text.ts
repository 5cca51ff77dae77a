import { escapeControls, formatBytes, plural } from "../base/text.ts";
import type { CopyResult } from "../transfer/copy/copy.ts";

const LONGEST_LIST = 20;

export function copyText(result: CopyResult, { dryRun, listsAll }: { dryRun: boolean; listsAll: boolean }): string {
  const { files, bytes, unchanged, destination, backup } = result;
  const listed = listsAll ? files : files.slice(0, LONGEST_LIST);
  const amount = `${plural(files.length, "file")} (${formatBytes(bytes)})`;
  return [
    ...listed.map(({ path, action }) => `${action === "created" ? "+" : "~"} ${path}`),
    ...(listed.length < files.length ? [`  and ${files.length - listed.length} more`] : []),
    `${dryRun ? "Would copy" : "Copied"} ${amount} to ${destination}${unchanged > 0 ? `; ${unchanged} unchanged` : ""}.`,
    ...(backup === null ? [] : [`What was replaced is kept in ${backup}.`]),
  ]
    .map(escapeControls)
    .join("\n");
}
