import { indentOf } from "../lines.ts";
import { extensionOf, familyOf, isDocument } from "../naming/languages.ts";
import type { Certainty, Intent } from "../types.ts";
import {
  definitionsIn,
  freeNames,
  importsIn,
  isComment,
  isPreamble,
  isSubstantial,
  isSwitchedOff,
  openBraces,
} from "./code.ts";

/** A block beside the file that it would replace. Both are without their empty lines. */
export interface Comparison {
  /** The names that only the file has, in its order. */
  lost: string[];
  /** The block's length, and how many of the file's lines it has, as shares of the file's length. */
  size: number;
  kept: number;
  /** It has no line of code that the file lacks. */
  isSubset: boolean;
  keepsStart: boolean;
  keepsEnd: boolean;
  /** It has a name or a line of substance in common with the file. */
  overlaps: boolean;
  definitions: number;
}

/** Below this size, a block is too short to be its file with a few changes. */
const SHORTER = 0.85;
/** A file shorter than this is rewritten as easily as it is quoted. */
const SMALL_FILE = 8;
const ROOT_ELEMENTS: Record<string, RegExp> = { "pom.xml": /<project\b/, "AndroidManifest.xml": /<manifest\b/ };

const trimmed = (lines: string[]): string[] => lines.map((line) => line.trim());

export function compare(path: string, before: string[], after: string[]): Comparison {
  const isProse = isDocument(path);
  const codeOf = (lines: string[]): string[] =>
    lines.filter((line) => isSubstantial(line) && (isProse || !isComment(line)));
  const [old, now] = [codeOf(before), codeOf(after)];
  const [had, has] = [new Set(trimmed(before)), new Set(trimmed(after))];
  const definitions = definitionsIn(before, isProse);
  const names = [...new Set(definitions.map(({ name }) => name))];
  const defined = new Set(
    [...definitionsIn(trimmed(after), isProse), ...definitionsIn(after, isProse)].map(({ name }) => name),
  );
  for (const name of importsIn(after)) defined.add(name);
  const isKept = (line: string | undefined): boolean => has.has(line?.trim() ?? "");
  const shape = (line: string | undefined): string | undefined => /^[\w.$<]+(?: default)?/.exec(line ?? "")?.[0];
  const endsAlike =
    !isProse &&
    definitionsIn(old.slice(-1), false).length === 0 &&
    shape(old.at(-1)) !== undefined &&
    shape(old.at(-1)) === shape(now.at(-1));
  const endsInBody = /^\s/.test(old.at(-1) ?? "") && names.length > 0;
  const lost = names.filter((name) => !defined.has(name));
  return {
    lost,
    size: after.length / before.length,
    kept: before.filter(isKept).length / before.length,
    isSubset:
      now.length > 0 && now.every((line) => had.has(line.trim())) && !after.some((line) => isSwitchedOff(line, had)),
    keepsStart: isPreamble(old[0] ?? "")
      ? isPreamble(now[0] ?? "")
      : isKept(old[0]) || isPreamble(now[0] ?? "") || defined.has(names[0] ?? ""),
    keepsEnd:
      endsAlike ||
      (isProse && isKept(before.at(-1))) ||
      (isKept(old.at(-1)) && !endsInBody) ||
      defined.has(definitions.findLast(({ isLocal }) => !isLocal)?.name ?? ""),
    overlaps: lost.length < names.length || old.some(isKept),
    definitions: names.length,
  };
}

/** What shows that a block is no whole file, whatever it would replace. */
export function whyIncomplete(path: string, after: string[]): string | undefined {
  const code = after.filter((line) => !isComment(line));
  const [first = ""] = code;
  if (isDocument(path)) return undefined;
  if (extensionOf(path) === "json" && /^\s*"[^"]*"\s*:/.test(first))
    return "the block starts in the middle of a JSON object";
  if (ROOT_ELEMENTS[path.slice(path.lastIndexOf("/") + 1)]?.test(code.join("\n")) === false)
    return "the block lacks the file's root element";
  const isCode = familyOf(extensionOf(path)) !== undefined;
  return isCode && indentOf(first).length > 1 && !isPreamble(first.trim())
    ? "the block starts with an indented line"
    : undefined;
}

/** An answer that explains a design shows outlines and loose statements under the names of files. */
export function isIllustration(path: string, lines: string[]): boolean {
  const family = familyOf(extensionOf(path));
  if (!family || ["shell", "sql", "yaml", "toml", "markdown", "diff"].includes(family)) return false;
  const code = lines.filter((line) => !isComment(line));
  if (code.every((line) => /^\s*(?:[-•]|\d\.) /.test(line))) return true;
  // Outside any function, these belong to one that is not shown.
  return !code.some(isPreamble) && code.some((line) => /^(?:(?:return|yield)\b|(?:self|this)\.\w+ ?=)/.test(line));
}

function jsonKeys(lines: string[]): string[] {
  try {
    return Object.keys(JSON.parse(lines.join("\n")));
  } catch {
    return [];
  }
}

/** What shows that a block needs the rest of the file, whatever the answer calls it. */
export function whyDependent(path: string, before: string[], after: string[]): string | undefined {
  const [first] = after;
  if (first === undefined) return "the block is empty";
  const incomplete = whyIncomplete(path, before) ? undefined : whyIncomplete(path, after);
  if (incomplete || isDocument(path) || after.length >= before.length * SHORTER) return incomplete;
  if (indentOf(first).length > indentOf(before[0] ?? "").length + 1) return "the block starts with an indented line";
  if (openBraces(before) === 0 && openBraces(after) !== 0) return "the block's braces do not pair up";
  const free = freeNames(after);
  const own = definitionsIn(before, false).flatMap(({ name, isBinding }) => (isBinding ? name : []));
  const missing = [...importsIn(before), ...own].find((name) => free.has(name));
  return missing && `the block uses ${missing}, which only the rest of the file defines`;
}

/** Whether the answer accounts for the code that a block leaves out. */
export function isAccountedFor({ lost, isSubset, keepsStart, keepsEnd }: Comparison, intent: Intent): boolean {
  if (!keepsStart) return isSubset && intent.removes && lost.length > 0 && lost.every(intent.mentions);
  if (lost.length > 0 && lost.every(intent.mentions)) return true;
  return (intent.removes && (keepsEnd || (isSubset && lost.length > 0))) || (intent.rewrites && keepsEnd);
}

/** What suggests that a block is a part of the file, where nothing accounts for the rest. */
export function whyShort(
  path: string,
  before: string[],
  after: string[],
  seen: Comparison,
  certainty: Certainty,
): string | undefined {
  const { lost, size, kept, keepsStart, keepsEnd, overlaps, definitions } = seen;
  const [had, has] = extensionOf(path) === "json" ? [jsonKeys(before), new Set(jsonKeys(after))] : [[], new Set()];
  // Models show a change to package.json and its like as an object with only the keys that change.
  if (has.size > 0 && has.size < had.length && had.filter((key) => !has.has(key)).length * 2 > had.length) {
    return "the block lacks most of the file's keys";
  }
  const isNamed = certainty === "fenced" || certainty === "labelled";
  if (isNamed && !overlaps && before.length < SMALL_FILE) return undefined;
  const losesMost = lost.length > 1 && lost.length * 2 > definitions;
  const isPart = [
    lost.length > 0 && size < SHORTER && !(keepsStart && keepsEnd) && (!keepsStart || overlaps),
    losesMost && (size < 0.5 ? overlaps || !keepsStart || !keepsEnd : !keepsStart),
    size < 0.5 && before.length >= SMALL_FILE && !(keepsStart && keepsEnd) && (overlaps || !keepsStart),
    !isNamed &&
      before.length >= 3 &&
      (size < 0.5 || (size < 1 && kept < 0.5)) &&
      (lost.length > 0 || definitions === 0),
  ].some(Boolean);
  return isPart ? `the block has ${after.length} lines where the file has ${before.length}` : undefined;
}
