import { isBlank, nextFilled, seek } from "../lines.ts";
import { cutOff, refusal } from "../refusal.ts";
import type { Hunk, Passage, Reading } from "../types.ts";
import { type DiffHeader, isNamePair, readDiffHeader } from "./diff-header.ts";
import { addedLines, type HunkHeader, hunkLines, readHunkHeader, sideOf } from "./hunks.ts";

const HUNK_START = /^@@(?: |-\d|$)/;
const NAME_IT = "Start a diff with --- a/PATH and +++ b/PATH.";

function isFileStart(lines: string[], index: number): boolean {
  return (lines[index]?.startsWith("diff --git ") ?? false) || isNamePair(lines, index);
}

export function isDiffStart(lines: string[], index: number): boolean {
  return (
    isFileStart(lines, index) || (HUNK_START.test(lines[index] ?? "") && /^[-+ @]|^$/.test(lines[index + 1] ?? "."))
  );
}

/** Inside a hunk, `--- x` over `+++ y` could be changed lines, so it takes more to start the next file. */
function endsHunk(lines: string[], index: number): boolean {
  const line = lines[index] ?? "";
  if (HUNK_START.test(line) || /^(?:diff -|Index: |Only in )/.test(line)) return true;
  if (!isNamePair(lines, index)) return false;
  return HUNK_START.test(lines[index + 2] ?? "") || /^--- (?:a\/|\/dev\/null)/.test(line);
}

/** With no fence, a hunk ends where prose begins. */
function startsProse(lines: string[], index: number, isCounted: boolean): boolean {
  const line = lines[index] ?? "";
  if (/^(?:```|~~~)/.test(line) || (isCounted && line === "-- ")) return true;
  const afterGap = lines[index - 1] === "";
  if (afterGap && /^- [A-Z`*]\S* [^=]+$/.test(line) && !/^[+@]/.test(lines[index + 1] ?? "")) return true;
  if (/^[-+ \\]|^$/.test(line)) return afterGap && isCounted && /^(?:- \S|---$| +(?:[-*]|\d\.) | {2,}```)/.test(line);
  // Context that lost its space is told from prose by the changed lines that follow it.
  const next = lines.slice(index + 1, index + 8).find((each) => /^[-+]|^$|^```/.test(each));
  return isCounted || !/^(?:\+|-(?! \S|--))/.test(next ?? "");
}

function endOfHunk({ lines, fenced }: Passage, start: number, counts: HunkHeader["counts"]): number {
  let [oldLeft, newLeft] = counts ?? [Number.NaN, Number.NaN];
  let isCounted = false;
  let index = start;
  for (; index < lines.length && !endsHunk(lines, index); index++) {
    if (!fenced && startsProse(lines, index, isCounted)) break;
    const sign = lines[index]?.[0];
    if (sign !== "+" && sign !== "\\") oldLeft--;
    if (sign !== "-" && sign !== "\\") newLeft--;
    isCounted = (oldLeft === 0 && newLeft === 0) || (isCounted && sign === undefined);
  }
  return index;
}

/** A bare diff has no closing mark, so at the end of the answer only its counts can show that it is whole. */
function checkEnding(reading: Reading, hunk: Hunk, counts: HunkHeader["counts"]): void {
  const [oldMissing = 0, newMissing = 0] =
    counts?.map((count, side) => count - sideOf(hunk.lines, side ? "+" : "-").length) ?? [];
  const isShort = oldMissing > 0 || newMissing > 0;
  const last = hunk.lines.at(-1)?.sign;
  const endsMidLine = reading.endsAbruptly && hunk.finalNewline === undefined && (isShort || last !== " ");
  const hasChange = hunk.lines.some(({ sign }) => sign !== " ");
  if (endsMidLine || (isShort && (last !== " " || !hasChange))) {
    const reason = "the text ends inside this hunk, so the answer seems cut off.";
    throw refusal(hunk.line, reason, "Send the whole diff again, inside a ```diff fence.");
  }
  hunk.short = isShort && oldMissing !== newMissing;
}

function readHunks(reading: Reading, passage: Passage, start: number): { hunks: Hunk[]; end: number } {
  const { lines, firstLine, fenced } = passage;
  const hunks: Hunk[] = [];
  let end = start;
  for (let index = start; index < lines.length; index = nextFilled(lines, end)) {
    const hasHeader = HUNK_START.test(lines[index] ?? "");
    if (!hasHeader && (index > start || isFileStart(lines, index))) break;
    const { counts, ...place } = readHunkHeader(hasHeader ? (lines[index] ?? "") : "");
    const first = hasHeader ? index + 1 : index;
    end = endOfHunk(passage, first, counts);
    const hunk = { line: firstLine + index, ...place, ...hunkLines(lines.slice(first, end)) };
    if (!fenced && end === lines.length) checkEnding(reading, hunk, counts);
    if (hunk.lines.length > 0) hunks.push(hunk);
    if (end === index) break;
  }
  return { hunks, end };
}

function addEdits({ edits }: Reading, header: Omit<DiffHeader, "end">, hunks: Hunk[], line: number): void {
  const { action, from, to, executable } = header;
  const path = action === "delete" ? from : to;
  if (!path) throw refusal(line, "nothing says which file this diff is for.", NAME_IT);
  const lines = hunks.flatMap((hunk) => hunk.lines);
  if (action === "delete") edits.push({ kind: "delete", path, line, lines: sideOf(lines, "-") });
  else if (action === "create") {
    const body = { lines, finalNewline: hunks.at(-1)?.finalNewline };
    edits.push({ kind: "create", path, line, ...addedLines(body, hunks[0]?.line ?? line) });
  } else {
    if (action !== "change") edits.push({ kind: action, path: from ?? path, line, to: path });
    if (hunks.length > 0) edits.push({ kind: "patch", dialect: "unified", path, line, hunks });
    else if ((action === "change" && executable === undefined) || header.needsHunks)
      throw cutOff(line, `the diff of ${path} has no hunks`);
  }
  if (executable || (executable === false && action !== "create")) edits.push({ kind: "mode", path, line, executable });
}

/** Reads a diff of one or more files, and gives the index after it. `named` is for hunks that have no header. */
export function readDiff(reading: Reading, passage: Passage, start: number, named: string | undefined): number {
  const { lines, firstLine, fenced } = passage;
  for (let index = start; ; ) {
    const line = firstLine + index;
    const path = named ?? reading.edits.at(-1)?.path;
    const header: DiffHeader = isFileStart(lines, index)
      ? readDiffHeader(lines, index, line, reading.isFile)
      : { action: "change", from: path, to: path, executable: undefined, end: index };
    const first = nextFilled(lines, header.end);
    const hasBody = HUNK_START.test(lines[first] ?? "") || header.end === index || isNamePair(lines, header.end - 2);
    const { hunks, end } =
      hasBody && (fenced || first === header.end || isDiffStart(lines, first))
        ? readHunks(reading, passage, first)
        : { hunks: [], end: header.end };
    addEdits(reading, header, hunks, line);
    index = seek(
      lines,
      Math.max(end, index + 1),
      (each) => !isBlank(each) && !/^(?:diff -(?!-git)|Index: |Only in |===)/.test(each),
    );
    if (isFileStart(lines, index)) continue;
    if (!fenced || index === lines.length) return end;
    throw refusal(firstLine + index, "this line is not a part of a diff.", "Keep remarks outside the diff's block.");
  }
}
