import { isPatchStart, readCodexPatch } from "../forms/codex-patch.ts";
import { CLOSING_MARKER, isSearchMarker, readReplacement } from "../forms/search-replace.ts";
import { readToolTag, TOOL_TAG } from "../forms/tool-tags.ts";
import { isDiffStart, readDiff } from "../forms/unified-diff.ts";
import { isBlank, nextFilled } from "../lines.ts";
import { editedPath, linesAbove, readLead } from "../naming/lead.ts";
import { readIntroduction } from "../naming/prose.ts";
import { cutOff, refusal } from "../refusal.ts";
import type { Part, Passage, Reading } from "../types.ts";
import { readBlock } from "./block.ts";
import { openingFence } from "./fence.ts";
import { FROM_EARLIER_TURN, Outline } from "./outline.ts";

/** Reads the block or bare edit that starts at `index`, and gives the index after it. Undefined for prose. */
function readPart(reading: Reading, answer: Passage, index: number, above: () => string[]): number | undefined {
  const { lines } = answer;
  const line = lines[index] ?? "";
  const fence = openingFence(line);
  if (fence) return readBlock(reading, lines, index, fence, fence.before ? [fence.before] : above());
  const edited = (): string | undefined => editedPath(readLead(above(), reading.isFile), reading);
  if (isSearchMarker(line)) return readReplacement(reading, answer, index, edited());
  if (isPatchStart(line)) return readCodexPatch(reading, answer, index);
  if (isDiffStart(lines, index)) return readDiff(reading, answer, index, edited());
  if (TOOL_TAG.test(line)) return readToolTag(reading, answer, index);
  if (CLOSING_MARKER.test(line) || /^\*\*\* (?:End Patch|(?:Add|Update|Delete) File:)/.test(line)) {
    throw refusal(index + 1, "this marker belongs to an edit whose first line is missing.", "Send that edit whole.");
  }
  if (/^ {0,8}> ?```\w/.test(line)) reading.skipped.push({ line: index + 1, reason: "it is inside a quotation" });
  return undefined;
}

/** An answer that stops right after announcing one more file has lost that file. */
function refuseDanglingLabel({ edits, isFile }: Reading, lines: string[], proseStart: number): void {
  const last = lines.findLastIndex((line) => !isBlank(line));
  if (last < proseStart || edits.length === 0) return;
  const text = lines[last]?.trim() ?? "";
  const { path, certainty, isTitle } = readIntroduction(text, isFile);
  const announces = certainty && certainty !== "mentioned" && (isTitle || text.endsWith(":")) && !/^[-*+] /.test(text);
  if (/^``?$/.test(text) || (announces && !edits.some((edit) => edit.path === path))) {
    throw cutOff(last + 1, "a block is announced here and never comes");
  }
}

/** That of zsh or PowerShell, as on the machine where an agent runs. */
const OWN_PROMPT = /^(?:\S+@\S+ \S+ %|PS [A-Z]:\\)/;

/** An export of an agent's session shows each command that it ran under a rule or the tool's name, and then any output. */
function signOfRunning(lines: string[], start: number, end: number): "sure" | "possible" | undefined {
  const before = lines.slice(Math.max(start - 3, 0), start).findLast((line) => !isBlank(line)) ?? "";
  const next = nextFilled(lines, end);
  const hasOutput = lines[next] === "```";
  if (before === "---") return hasOutput ? "sure" : "possible";
  return before.startsWith("Tool use: ") || (hasOutput && OWN_PROMPT.test(lines[next + 1] ?? "")) ? "sure" : undefined;
}

/** Fills in `reading` from the answer's lines. Commands above `firstCurrentLine` belong to an earlier turn. */
export function readMarkdown(reading: Reading, answer: Passage, firstCurrentLine: number): void {
  const { lines } = answer;
  const { edits, commands, unplaced, parts } = reading;
  const outline = new Outline();
  const underRules: Part[] = [];
  let isSessionExport = false;
  let proseStart = 0;
  let index = 0;
  const above = (): string[] => linesAbove(lines, proseStart, index);
  while (index < lines.length) {
    const line = lines[index] ?? "";
    const counts = { edits: edits.length, commands: commands.length, unplaced: unplaced.length };
    const after = line === "" ? undefined : readPart(reading, answer, index, above);
    if (after !== undefined) {
      const part: Part = {
        lead: above(),
        headings: outline.headings,
        edits: edits.slice(counts.edits),
        commands: commands.slice(counts.commands),
        unplaced: unplaced.slice(counts.unplaced),
        doubt: undefined,
      };
      const sign = part.commands.length > 0 && signOfRunning(lines, index, after);
      if (sign) underRules.push(part);
      isSessionExport ||= sign === "sure";
      if (part.commands.length > 0 && index + 1 < firstCurrentLine) part.doubt = FROM_EARLIER_TURN;
      parts.push(part);
      outline.add(part);
    } else if (line !== "") {
      reading.prose.push(line);
      outline.read(line);
    }
    index = after ?? index + 1;
    proseStart = after ?? proseStart;
  }
  outline.finish();
  if (isSessionExport) for (const part of underRules) part.doubt = "the AI tool has run it already";
  refuseDanglingLabel(reading, lines, proseStart);
}
