import { escapeControls, formatBytes, plural } from "../base/text.ts";
import type { CopyResult } from "../transfer/copy/copy.ts";
import type { PullResult } from "../transfer/pull/pull.ts";

interface Shown {
  dryRun: boolean;
  listsAll: boolean;
}

const LONGEST_LIST = 20;

function fileLines(files: { path: string; action: string }[], listsAll: boolean): string[] {
  const listed = listsAll ? files : files.slice(0, LONGEST_LIST);
  return [
    ...listed.map(({ path, action }) => `${action === "created" ? "+" : "~"} ${path}`),
    ...(listed.length < files.length ? [`  and ${files.length - listed.length} more`] : []),
  ];
}

export function pullText({ files, bytes, unchanged }: PullResult, { dryRun, listsAll }: Shown): string {
  const amount = `${plural(files.length, "file")} (${formatBytes(bytes)})`;
  const summary = `${dryRun ? "Would pull" : "Pulled"} ${amount}, ${unchanged} unchanged.`;
  return [...fileLines(files, listsAll), summary].map(escapeControls).join("\n");
}

export function copyText(result: CopyResult, { dryRun, listsAll }: Shown): string {
  const { files, bytes, unchanged, destination, backup } = result;
  const amount = `${plural(files.length, "file")} (${formatBytes(bytes)})`;
  return [
    ...fileLines(files, listsAll),
    `${dryRun ? "Would copy" : "Copied"} ${amount} to ${destination}${unchanged > 0 ? `; ${unchanged} unchanged` : ""}.`,
    ...(backup === null ? [] : [`What was replaced is kept in ${backup}.`]),
  ]
    .map(escapeControls)
    .join("\n");
}
