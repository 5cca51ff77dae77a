import { looksLikeCommand, looksLikeOutput } from "./commands/programs.ts";
import { isComment, isPreamble, isSubstantial } from "./edit/code.ts";
import { sideOf } from "./forms/hunks.ts";
import { familyOf } from "./naming/languages.ts";
import type { Lead } from "./naming/lead.ts";
import type { Patch, ProjectFiles, Skipped, Unplaced } from "./types.ts";
import { saysBefore, saysChange, saysCreate, saysExample } from "./vocabulary.ts";

// A block that cannot be applied is either a quotation, which is harmless, or a change that would be lost in silence.

interface SkippedBlock {
  language: string;
  lines: string[];
  path: string | undefined;
  lead: Lead;
  above: string[];
}

/** The searches for one answer's blocks pass over no more text than this. */
const MOST_SEARCHED_BYTES = 2 ** 30;
/** Fewer lines than this say too little about which file a diff is for. */
const LEAST_CONTEXT = 3;

export function looksWanted({ language, lines, path, lead, above: [nearest = ""] }: SkippedBlock): boolean {
  const family = familyOf(language);
  const code = codeOf(lines);
  const [first] = code;
  if (first === undefined || family === "output" || family === "transcript" || family === "powershell") return false;
  if (lead.isHypothetical || saysExample(nearest) || [nearest, lines[0] ?? ""].some(saysBefore)) return false;
  const asks = saysChange(nearest) || saysCreate(nearest);
  if (family === "shell") return asks && path !== undefined;
  const isPlain = /^(?:|text|txt|plain|plaintext|cmd|bat|mermaid)$/.test(language);
  if (isPlain && (looksLikeCommand(first) || (looksLikeOutput(first) && !asks))) return false;
  if (isPlain || family === "sql") return asks && path !== undefined;
  return asks || path !== undefined || (code.length > 2 && isPreamble(first));
}

function codeOf(lines: string[]): string[] {
  const code = lines.filter((line) => isSubstantial(line) && !isComment(line));
  // A quotation may be shortened with dots, and explained in a comment of its own.
  return code
    .flatMap((line) => line.replace(/\s(?:\/\/|#) .*/, "").split(/\.{3}(?!\w)|…/))
    .map((piece) => piece.trim())
    .filter(isSubstantial);
}

export function unplacedCode(skipped: Skipped, path: string | undefined, lines: string[]): Unplaced {
  return { ...skipped, path, present: codeOf(lines), absent: [], isDiff: false };
}

function sidesOf({ hunks }: Patch): { old: string[]; wanted: string[] } {
  const lines = hunks.flatMap((hunk) => hunk.lines);
  return { old: codeOf(sideOf(lines, "-")), wanted: codeOf(sideOf(lines, "+")) };
}

export function unplacedDiff(patch: Patch & { line: number }): Unplaced {
  const { old, wanted } = sidesOf(patch);
  const absent = [...new Set(old).difference(new Set(wanted))];
  return {
    line: patch.line,
    reason: "it is a diff that names no file",
    path: undefined,
    present: wanted,
    absent,
    isDiff: true,
  };
}

/** Looks for code in the project's files, until it has read its fill. */
export class CodeSearch {
  private budget = MOST_SEARCHED_BYTES;

  constructor(private readonly project: ProjectFiles) {}

  /** Whether the project has the change that a block shows. */
  finds(block: Unplaced): boolean {
    const isIn = (path: string): boolean => this.holds(path, block.present, block.absent);
    return (block.path !== undefined && isIn(block.path)) || this.project.list().some(isIn);
  }

  /** The file that a diff is for: `guess` if that has its old or new lines, or else the only file that has. */
  fileOf(patch: Patch, guess: string): string | undefined {
    const { old, wanted } = sidesOf(patch);
    const fits = (path: string): boolean => this.holds(path, old) || this.holds(path, wanted);
    if (guess && fits(guess)) return guess;
    const [only, rival] = old.length < LEAST_CONTEXT ? [] : this.project.list().filter(fits);
    return rival === undefined && this.budget > 0 ? only : undefined;
  }

  private holds(path: string, present: string[], absent: string[] = []): boolean {
    const text = this.budget > 0 && present.length > 0 ? this.project.read(path) : undefined;
    const has = (piece: string): boolean => {
      this.budget -= text?.length ?? 0;
      return this.budget > 0 && text?.includes(piece) === true;
    };
    if (text === undefined || !present.every(has)) return false;
    const lines = new Set(text.split("\n").map((line) => line.trim()));
    return !absent.some((line) => lines.has(line));
  }
}
