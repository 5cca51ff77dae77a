import { dedent, indentOf, isBlank, seek } from "../lines.ts";
import { tidyPath } from "../naming/paths.ts";
import { cutOff, refusal } from "../refusal.ts";
import type { Hunk, Passage, Reading } from "../types.ts";
import { addedLines, hunkLines, readHunkHeader } from "./hunks.ts";

const SECTION = /^\*\*\* (Add|Update|Delete) File: *(\S.*)$/;
const FORM = "Start each part of a patch with *** Add File:, *** Update File: or *** Delete File: and the path.";

export function isPatchStart(line: string): boolean {
  return /^\s{0,80}\*\*\* Begin Patch(?: \*\*\*)?\s{0,80}$/.test(line);
}

/** Codex takes a marker with space around it. After exactly one space, it is a line of context. */
function withoutPadding(line: string): string {
  return /^(?:\t|\s{2,80})\*\*\* (?:(?:Add|Update|Delete) File:|Move to:|End (?:Patch|of File)\s*$)/.test(line)
    ? line.trim()
    : line;
}

function readHunks(lines: string[], firstLine: number): Hunk[] {
  const hunks: Hunk[] = [];
  let anchors: string[] = [];
  for (let index = 0; index < lines.length; ) {
    const line = lines[index] ?? "";
    if (line.startsWith("@@")) {
      anchors.push(...readHunkHeader(line).anchors);
      index++;
      continue;
    }
    const end = seek(lines, index, (each) => each.startsWith("@@") || each.trimEnd() === "*** End of File");
    const atEnd = lines[end]?.startsWith("***") ?? false;
    const body = hunkLines(lines.slice(index, end));
    if (body.lines.length > 0) {
      hunks.push({ line: firstLine + index, anchors, atEnd, ...body });
      anchors = [];
    }
    index = atEnd ? end + 1 : end;
  }
  return hunks;
}

function readSection({ edits }: Reading, [header = "", ...body]: string[], line: number): void {
  const [, action, name = ""] = SECTION.exec(header) ?? [];
  const path = tidyPath(name.trim());
  if (action === "Add") edits.push({ kind: "create", path, line, ...addedLines(hunkLines(body), line) });
  else if (action === "Delete") edits.push({ kind: "delete", path, line, lines: [] });
  else if (action === "Update") {
    const to = /^\*\*\* Move to: *(\S.*)$/.exec(body[0] ?? "")?.[1];
    const hunks = to ? readHunks(body.slice(1), line + 2) : readHunks(body, line + 1);
    const movedTo = to && tidyPath(to.trim());
    if (movedTo) edits.push({ kind: "move", path, line, to: movedTo });
    if (hunks.length > 0) edits.push({ kind: "patch", dialect: "codex", path: movedTo || path, line, hunks });
    else if (!to) throw refusal(line, `the update of ${path} has no lines.`, "Give the lines to change after @@.");
  } else throw refusal(line, "this line of the patch belongs to no file.", FORM);
}

/** Reads from `*** Begin Patch` to `*** End Patch`, and gives the index after that. */
export function readCodexPatch(reading: Reading, { lines: all, firstLine }: Passage, start: number): number {
  const margin = indentOf(all[start] ?? "");
  const end = seek(
    all,
    start + 1,
    (line) => withoutPadding(line.slice(margin.length)).startsWith("*** End Patch") || line === all[start],
  );
  if (end === all.length || all[end] === all[start]) throw cutOff(firstLine + start, "this patch has no *** End Patch");
  const lines = dedent(all.slice(start + 1, end), margin.length).map(withoutPadding);
  const first = seek(lines, 0, (line) => !isBlank(line));
  if (first < lines.length) lines[first] = lines[first]?.trim() ?? "";
  for (let index = first; index < lines.length; ) {
    const next = seek(lines, index + 1, (line) => SECTION.test(line));
    readSection(reading, lines.slice(index, next), firstLine + start + 1 + index);
    index = next;
  }
  return end + 1;
}
