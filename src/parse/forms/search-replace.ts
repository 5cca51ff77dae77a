import { dedent, indentOf, isBlank, seek } from "../lines.ts";
import { readPathComment } from "../naming/comment.ts";
import { couldBePath, tidyPath } from "../naming/paths.ts";
import { readLabel } from "../naming/prose.ts";
import { cutOff, refusal } from "../refusal.ts";
import type { IsFile, Passage, Reading } from "../types.ts";

const OPENING_MARKER = /^\s{0,80}(<{3,12}|-{3,12}) ?(?:SEARCH|ORIGINAL)>?\s{0,80}$/;
export const CLOSING_MARKER = /^\s{0,80}(?:>{3,12}|\+{3,12}) ?(?:REPLACE|UPDATED)>?\s{0,80}$/;
const FORM =
  "Write each edit as the file's path, <<<<<<< SEARCH, the old lines, =======, the new lines, >>>>>>> REPLACE.";

export function isSearchMarker(line: string): boolean {
  return OPENING_MARKER.test(line);
}

/** The text may hold rules of its own, so those as long as the markers are preferred. */
function findDividers(lines: string[], length: number): number[] {
  const rules = lines.flatMap((line, index) => (/^={3,12}\s{0,80}$/.test(line) ? index : []));
  const exact = rules.filter((index) => [length, 7].includes(lines[index]?.trim().length ?? 0));
  return exact.length > 0 ? exact : rules;
}

/** Roo Code starts SEARCH with a line number and a rule, and models repeat that after the divider. */
function withoutLineHeaders(lines: string[]): string[] {
  let mayFollow = true;
  let isInHeader = false;
  return lines.filter((line) => {
    const isNumber = mayFollow && /^:(?:start|end)_line: ?\d+\s*$/.test(line);
    const isHeader = isNumber || (isInHeader && line.trim() === "-------");
    [mayFollow, isInHeader] = [isNumber || /^={3,12}\s{0,80}$/.test(line), isNumber];
    return !isHeader;
  });
}

/** Reads one SEARCH/REPLACE pair, and gives the index after it. With no path, it edits the file of the edit before. */
export function readReplacement(reading: Reading, passage: Passage, start: number, named: string | undefined): number {
  const { lines: all, firstLine } = passage;
  const line = firstLine + start;
  const opener = all[start] ?? "";
  const end = seek(all, start + 1, (each) => CLOSING_MARKER.test(each) || isSearchMarker(each));
  if (end === all.length) throw cutOff(line, "this SEARCH has no REPLACE marker");
  if (isSearchMarker(all[end] ?? "")) throw refusal(line, "the next SEARCH starts before this one has ended.", FORM);
  const inner = dedent(all.slice(start + 1, end), indentOf(opener).length);
  const lines = withoutLineHeaders(inner);
  const dividers = findDividers(lines, OPENING_MARKER.exec(opener)?.[1]?.length ?? 0);
  if (dividers.length === 0) throw refusal(line, "there is no ======= between SEARCH and REPLACE.", FORM);
  const path = named ?? (reading.edits.at(-1)?.path || undefined);
  if (path === undefined) throw refusal(line, "nothing says which file this SEARCH is for.", FORM);
  reading.edits.push({ kind: "replace", path, line, lines, dividers });
  return end + 1;
}

function pathOn(line: string, isFile: IsFile): string | undefined {
  const word = tidyPath(line.trim().replaceAll("\\_", "_"));
  if (!/\s/.test(word) && couldBePath(word, isFile)) return word;
  return readPathComment(line, isFile)?.path ?? readLabel(line, isFile);
}

/** Reads all the pairs in a block. A path on a line between them holds for those that follow. */
export function readReplacements(reading: Reading, body: Passage, named: string | undefined): void {
  let path = named;
  for (let index = 0; index < body.lines.length; ) {
    const line = body.lines[index] ?? "";
    if (isSearchMarker(line)) {
      index = readReplacement(reading, body, index, path);
      continue;
    }
    if (CLOSING_MARKER.test(line)) throw refusal(body.firstLine + index, "this REPLACE marker has no SEARCH.", FORM);
    if (!isBlank(line)) path = pathOn(line, reading.isFile) ?? path;
    index++;
  }
}
