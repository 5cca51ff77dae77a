import { editedFile } from "../commands/programs.ts";
import { callsIn } from "../commands/statements.ts";
import { isPatchStart } from "../forms/codex-patch.ts";
import { CLOSING_MARKER, isSearchMarker, readReplacements } from "../forms/search-replace.ts";
import { readShellBlock } from "../forms/shell.ts";
import { isDiffStart } from "../forms/unified-diff.ts";
import { dedent, isBlank, nextFilled } from "../lines.ts";
import { readPathComment } from "../naming/comment.ts";
import { type FileName, findSecondFile, nameFile } from "../naming/file-name.ts";
import { type Info, readInfo } from "../naming/info.ts";
import { extensionOf, familyOf, isDocument } from "../naming/languages.ts";
import { editedPath, type Lead, readLead } from "../naming/lead.ts";
import { readWording } from "../naming/mentions.ts";
import { tidyPath } from "../naming/paths.ts";
import { refusal } from "../refusal.ts";
import type { Passage, Reading } from "../types.ts";
import { looksWanted, unplacedCode } from "../unplaced.ts";
import { saysChange, saysRun } from "../vocabulary.ts";
import { closingFence, type Fence, type Holds } from "./fence.ts";
import { holdsPatch, readDiffBlock, readPatchBlock } from "./patch-blocks.ts";

/** Judged from the block's first lines, since its end is not known yet. */
function whatItHolds(lines: string[], start: number, info: Info, lead: Lead): Holds {
  const first = nextFilled(lines, start + 1);
  const head = dedent(lines.slice(first, first + 3), 80);
  const family = familyOf(info.language);
  // A path or a comment may come first, but not the block's end, or a document's heading or sentence.
  const mayBePath = /^(?!```|~~~)(?:\S+$|\/[/*]|.{0,200}\w[./]\w)/.test(head[0] ?? "");
  const second = !mayBePath ? "" : lines[nextFilled(lines, first + 1)];
  if (isSearchMarker(head[0] ?? "") || isSearchMarker(second ?? "")) return "replacements";
  if (family === "diff" || isDiffStart(head, 0) || head.some(isPatchStart)) return "diff";
  const path = info.path ?? (lead.certainty && lead.certainty !== "mentioned" ? lead.path : undefined);
  return family === "markdown" || (path && !family && isDocument(path)) ? "document" : "code";
}

function whySkipped({ language, isExcerpt }: Info, lead: Lead): string {
  if (isExcerpt) return "it is an excerpt, with line numbers";
  if (lead.path && !lead.isDistant && familyOf(language) !== "output") {
    return `nothing says that it is the whole of ${lead.path}; to change a part, use SEARCH/REPLACE`;
  }
  return language ? `this ${language.slice(0, 30)} block names no file` : "it has no language and names no file";
}

function readFile(reading: Reading, { lines, firstLine }: Passage, file: FileName): void {
  const second = findSecondFile(file, lines, reading.isFile);
  if (second >= 0) {
    throw refusal(
      firstLine + second,
      `a second file starts in the block for ${file.path}.`,
      "Give each file its own block.",
    );
  }
  reading.edits.push({ kind: "whole", line: firstLine - 1, lines, ...file });
}

/** Acts on a block that holds no SEARCH/REPLACE. Gives the reason if it is to be ignored. */
function readBody(
  reading: Reading,
  body: Passage,
  info: Info,
  lead: Lead,
  edited: string | undefined,
): string | undefined {
  const family = familyOf(info.language);
  const named = info.isExcerpt ? undefined : nameFile(info, lead, body.lines, reading.isFile);
  // Some exports leave an empty block where the tool made an edit.
  const isStub = body.lines.every(isBlank) && (named?.certainty === "mentioned" || named?.certainty === "implied");
  const file = isStub ? undefined : named;
  const isCommand = (family === "shell" || family === "transcript") && !info.isExcerpt;
  // A patch is not applied where it is output, or the content of a .patch file.
  const mayPatch = family !== "output" && familyOf(extensionOf(file?.path ?? "")) !== "diff";
  const isDiff = family === "diff" || (family !== "transcript" && isDiffStart(body.lines, nextFilled(body.lines, 0)));
  const isLostEdit = !file && body.lines.some((line) => isSearchMarker(line) || CLOSING_MARKER.test(line));
  if (isLostEdit && !isCommand && family !== "diff" && edited && !lead.isHypothetical)
    readReplacements(reading, body, edited);
  else if (mayPatch && holdsPatch(body.lines, !file)) readPatchBlock(reading, body, family === "shell");
  else if (mayPatch && isDiff) readDiffBlock(reading, body, edited);
  else if (file) readFile(reading, body, file);
  else if (!isCommand) return whySkipped(info, lead);
  else if (lead.forbidsRunning) return "the text before it quotes it, and does not say to run it";
  else readShellBlock(reading, body, family === "transcript");
  return undefined;
}

/** After `nano app.js`, the next block is what to type into that file. */
function leadOf({ parts, isFile }: Reading, above: string[]): Lead {
  const lead = readLead(above, isFile);
  const script = parts.at(-1)?.commands.at(-1)?.script ?? "";
  const opened = script && editedFile(callsIn(script.slice(script.lastIndexOf("\n") + 1)));
  if (!opened || (lead.path && !opened.endsWith(lead.path)) || saysRun(above[0] ?? "")) return lead;
  const isWhole =
    !opened.includes(" ") && !opened.startsWith("/") && !opened.startsWith("~") && (!lead.isAside || !isFile(opened));
  return {
    ...lead,
    path: tidyPath(opened),
    certainty: isWhole ? "implied" : undefined,
    isDistant: false,
    forbidsRunning: !isWhole && saysChange(above[0] ?? ""),
  };
}

/** A file that is named once, above several steps, is the file of the edits below it. */
function fileOfSection({ edits, isFile }: Reading, above: string[], holds: Holds): string | undefined {
  if (holds !== "diff" && holds !== "replacements") return undefined;
  const named = new Set(above.flatMap((line) => readWording(line, isFile).paths));
  const last = edits.at(-1);
  if (named.size === 0) return (last?.kind === "patch" && last.path) || undefined;
  const introduces = above.some((line) => /[:：]\**$|^#/.test(line) && editedPath(readLead([line], isFile), { edits }));
  return named.size === 1 && (introduces || edits.length === 0) ? [...named][0] : undefined;
}

/** Reads the block that opens at `start`, and gives the index of the line after it. */
export function readBlock(reading: Reading, lines: string[], start: number, fence: Fence, above: string[]): number {
  const lead = leadOf(reading, above);
  const info = readInfo(fence.info, reading.isFile);
  const holds = whatItHolds(lines, start, info, lead);
  const end = closingFence(lines, start, fence, holds);
  const line = start + 1;
  const body = { lines: dedent(lines.slice(line, end), fence.margin), firstLine: line + 1, fenced: true };
  const own = info.path ?? readPathComment(body.lines[0] ?? "", reading.isFile)?.path;
  const edited = own ?? editedPath(lead, reading) ?? fileOfSection(reading, above, holds);
  if (holds === "replacements") readReplacements(reading, body, edited);
  else {
    const reason = readBody(reading, body, info, lead, edited);
    const path = own ?? lead.path;
    const isWanted =
      reason && !info.isExcerpt && looksWanted({ language: info.language, lines: body.lines, path, lead, above });
    if (isWanted) reading.unplaced.push(unplacedCode({ line, reason }, path, body.lines));
    else if (reason) reading.skipped.push({ line, reason });
  }
  return end + 1;
}
