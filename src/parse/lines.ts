import type { EditBody } from "./types.ts";

export function isBlank(line: string | undefined): boolean {
  return line === undefined || line.trim() === "";
}

export function indentOf(line: string): string {
  return /^[ \t]*/.exec(line)?.[0] ?? "";
}

export function withoutBlankEdges(lines: string[]): string[] {
  const first = lines.findIndex((line) => !isBlank(line));
  return first < 0 ? [] : lines.slice(first, lines.findLastIndex((line) => !isBlank(line)) + 1);
}

/** Takes off a list's indentation, but never more than every line has, so that the lines keep their relation. */
export function dedent(lines: string[], margin: number): string[] {
  const common = lines.reduce(
    (least, line) => (isBlank(line) ? least : Math.min(least, indentOf(line).length)),
    margin,
  );
  return common === 0 ? lines : lines.map((line) => line.slice(common));
}

/** The index of the first line from `start` on that passes the test, or the number of lines. */
export function seek(lines: string[], start: number, test: (line: string) => boolean): number {
  let index = start;
  while (index < lines.length && !test(lines[index] ?? "")) index++;
  return index;
}

export function nextFilled(lines: string[], start: number): number {
  return seek(lines, start, (line) => !isBlank(line));
}

/** The text that an edit carries. */
export function textsOf(edit: EditBody): string[] {
  if (edit.kind === "patch") return edit.hunks.flatMap(({ lines }) => lines.map(({ text }) => text));
  return "lines" in edit ? edit.lines : "to" in edit ? [edit.to] : [];
}
