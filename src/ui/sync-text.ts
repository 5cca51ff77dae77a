import { escapeControls, formatBytes, plural } from "../base/text.ts";
import type { SyncResult } from "../sync/sync.ts";

const SHOWN = 20;

export function pathLines(mark: string, paths: string[], inFull: boolean): string[] {
  const shown = inFull || paths.length <= SHOWN + 1 ? paths.length : SHOWN;
  const lines = paths
    .toSorted()
    .slice(0, shown)
    .map((path) => `${mark} ${escapeControls(path)}`);
  return shown < paths.length ? [...lines, `${mark} ... and ${paths.length - shown} more`] : lines;
}

/** A line for each path, then a summary. A long list is cut short unless `inFull`. */
export function syncText(result: SyncResult, { dryRun, inFull }: { dryRun: boolean; inFull: boolean }): string {
  const { sent, removed, kept, stale, unchanged, size } = result;
  const list = (mark: string, paths: string[]): string[] => pathLines(mark, paths, inFull);
  const files = plural(sent.length, "file");
  const actions = [
    sent.length > 0 && (dryRun ? `would send ${files}` : `sent ${files} (${formatBytes(size)})`),
    removed.length > 0 && `${dryRun ? "would remove" : "removed"} ${plural(removed.length, "file")}`,
  ];
  const idle = kept.some(({ reason }) => reason !== "shared") ? "nothing sent" : "up to date";
  const keeping = kept.length > 0 ? `; ${kept.length} kept as on the server (=)` : "";
  const summary = `${actions.filter(Boolean).join(", ") || idle}; ${unchanged} unchanged${keeping}.`;
  return [
    ...list("+", sent),
    ...list("-", removed),
    ...list(
      "=",
      kept.map(({ path, reason }) => `${path} (${reason.replace("_", " ")})`),
    ),
    ...list("?", stale),
    summary.charAt(0).toUpperCase() + summary.slice(1),
    ...(stale.length > 0
      ? [`${plural(stale.length, "stale file")} (?) gone here, and left on the server. See \`sync --delete\`.`]
      : []),
  ].join("\n");
}
