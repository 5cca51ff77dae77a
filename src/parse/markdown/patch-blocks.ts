import { isPatchStart, readCodexPatch } from "../forms/codex-patch.ts";
import { hunkLines } from "../forms/hunks.ts";
import { readShellBlock } from "../forms/shell.ts";
import { isDiffStart, readDiff } from "../forms/unified-diff.ts";
import { isBlank, nextFilled } from "../lines.ts";
import { readLabel } from "../naming/prose.ts";
import { refusal } from "../refusal.ts";
import type { Passage, Reading } from "../types.ts";

/** True if the block starts with a Codex patch or, being a script, hands one to `apply_patch`. */
export function holdsPatch(lines: string[], isScript: boolean): boolean {
  const start = lines.findIndex(isPatchStart);
  if (start < 0) return false;
  return start === nextFilled(lines, 0) || (isScript && /\bapply_?patch\b/.test(lines[start - 1] ?? ""));
}

/** A patch may come as the heredoc of an `apply_patch` command, among other commands. */
export function readPatchBlock(reading: Reading, body: Passage, isShell: boolean): void {
  const { lines, firstLine } = body;
  const rest: string[] = [];
  for (let index = 0; index < lines.length; ) {
    const line = lines[index] ?? "";
    if (!isPatchStart(line)) {
      rest.push(line);
      index++;
      continue;
    }
    const isWrapped = /\bapply_?patch\b/.test(rest.at(-1) ?? "");
    if (isWrapped) rest.push((rest.pop() ?? "").replace(/(?:\$ )?apply_?patch\b.*/, ""));
    if (rest.splice(0).some((each) => !isBlank(each) && !each.startsWith("#")) && isShell) {
      throw refusal(firstLine + index, "commands come before the patch in its block.", "Give the patch its own block.");
    }
    index = readCodexPatch(reading, body, index);
    if (isWrapped && /^\s*\w+\s*$/.test(lines[index] ?? "")) index++;
  }
  if (isShell && !rest.every(isBlank)) readShellBlock(reading, { ...body, lines: rest }, false);
}

export function readDiffBlock(reading: Reading, body: Passage, named: string | undefined): void {
  const { lines, firstLine } = body;
  const first = nextFilled(lines, 0);
  const head = lines[first] ?? "";
  const isNameLine = !/^[-+ @]/.test(head) || head.startsWith("--- ");
  const inside =
    isNameLine && !isDiffStart(lines, first) ? readLabel(head.replace(/^--- (?:a\/)?/, ""), reading.isFile) : undefined;
  const path = inside ?? named;
  const header = lines.findIndex((_, index) => isDiffStart(lines, index));
  const isChange = (line: string): boolean => /^[-+]/.test(line);
  const start = first + (inside ? 1 : 0);
  if (header >= 0 && !(lines[header]?.startsWith("@@") && lines.slice(start, header).some(isChange))) {
    readDiff(reading, body, header, path);
  } else if (lines.some(isChange)) {
    const hunk = { line: firstLine + start, anchors: [], ...hunkLines(lines.slice(start)) };
    if (path && header >= 0) readDiff(reading, body, start, path);
    else
      reading.edits.push({
        kind: "patch",
        dialect: "unified",
        isHeadless: true,
        path: path ?? "",
        line: firstLine - 1,
        hunks: [hunk],
      });
  } else reading.skipped.push({ line: firstLine - 1, reason: "it is a diff that changes nothing" });
}
