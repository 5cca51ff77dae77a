import { structuredPatch } from "diff";
import type { PlannedFile } from "../apply/plan.ts";
import { textOf } from "../apply/report.ts";
import { escapeControls, escapeLines } from "../base/text.ts";
import { splitLines } from "../parse/edit/content.ts";
import type { Colors } from "./colors.ts";

type Shown = Pick<PlannedFile, "path" | "before" | "after"> & Partial<Pick<PlannedFile, "mode" | "source">>;

/** Aligning two versions takes the square of their difference, so beyond this a file is shown as rewritten. */
const MOST_ALIGNED_LINES = 1000;

function hunkLines(before: string, after: string): string[] {
  const options = { context: 3, maxEditLength: MOST_ALIGNED_LINES };
  const patch = before && after ? structuredPatch("", "", before, after, "", "", options) : undefined;
  if (patch) {
    return patch.hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
      ...lines.map((line) => line.replace(/\r$/, "")),
    ]);
  }
  const [old, now] = [splitLines(before), splitLines(after)];
  const range = ({ length }: string[]): string => `${Math.min(length, 1)},${length}`;
  return [`@@ -${range(old)} +${range(now)} @@`, ...old.map((line) => `-${line}`), ...now.map((line) => `+${line}`)];
}

/** A unified diff to read. Control characters are escaped, and line endings are not shown. */
export function diffText(files: Shown[], colors: Colors): string {
  const paints: Record<string, (text: string) => string> = { "+": colors.green, "-": colors.red, "@": colors.cyan };
  const lines = files.flatMap(({ path, before, after, mode, source }) => {
    const from = before ? path : source?.path;
    const header = [
      `--- ${from === undefined ? "/dev/null" : `a/${from}`}`,
      `+++ ${after ? `b/${path}` : "/dev/null"}`,
    ].map((line) => colors.bold(escapeControls(line)));
    const [old, now] = [textOf(before ?? source?.bytes), textOf(after)];
    const body = old === undefined || now === undefined || old === now ? [] : hunkLines(old, now);
    const modeLine = mode === undefined ? [] : [`new mode ${mode.toString(8)}`];
    return [...modeLine, ...header, ...body.map((line) => (paints[line[0] ?? ""] ?? String)(escapeLines(line)))];
  });
  return lines.join("\n");
}
