import type { RE2JS } from "re2js";
import { expressionOf } from "../../config/patterns.ts";
import { withoutComments } from "../rules/sql.ts";
import { Call } from "../shell/call.ts";
import { PastLimit } from "../shell/limits.ts";
import { unmarked } from "../shell/marks.ts";
import type { Reading } from "../shell/reading.ts";
import type { Finding } from "./finding.ts";

const SHORT_FORMS = { "--recursive": "-r", "--force": "-f", "--all": "-a", "--volumes": "-v", "--yes": "-y" };
const KILL_SIGNAL = /^-(sig)?kill$|^-(s|n|-signal)[ =](9|(sig)?kill)$/;

/** Characters times the size of the expression, which bounds the steps of a search. */
const MAX_STEPS = 10_000_000;

function fold(text: string): string {
  return unmarked(text).toLowerCase().replace(/\s+/g, " ");
}

function normalised(words: readonly string[]): Call {
  const folded = words.map(fold);
  if (!/kill(all)?$/.test(folded[0] ?? "")) return new Call(folded);
  const isKill = folded.some(
    (word, index) => KILL_SIGNAL.test(word) || KILL_SIGNAL.test(`${word} ${folded[index + 1]}`),
  );
  return new Call(isKill ? [...folded, "-9"] : folded);
}

/** Each option under one name, with its value where it has one. */
function flagsOf({ options }: Call): string[] {
  const shortForm = (name: string): string =>
    Object.entries(SHORT_FORMS).find(([long]) => name.length > 2 && long.startsWith(name))?.[1] ?? name;
  return options.map(({ name, value }) => shortForm(name) + (value === undefined ? "" : `=${value}`));
}

/** The same program, with at least the pattern's options, in any order and spelling, and with its operands. */
function isInstance(call: Call, pattern: Call): boolean {
  if (call.program !== pattern.program) return false;
  const flags = flagsOf(call);
  const hasFlag = (wanted: string): boolean =>
    flags.some(
      (flag) => flag === wanted || (wanted.length > 2 ? flag.startsWith(wanted) : flag.startsWith(`${wanted}=`)),
    );
  if (!flagsOf(pattern).every(hasFlag)) return false;
  const wanted = pattern.operands.join(" ");
  if (pattern.options.length > 0) return ` ${call.operands.join(" ")}`.includes(` ${wanted}`);
  return call.readings.some((operands) => operands.join(" ").startsWith(wanted));
}

function isFound(expression: RE2JS, texts: string[]): boolean {
  const distinct = [...new Set(texts)];
  if (distinct.reduce((sum, text) => sum + text.length, 0) * expression.programSize() > MAX_STEPS) {
    throw new PastLimit("it is too long to search for a regular expression of blocked_patterns");
  }
  return distinct.some((text) => expression.test(text));
}

function finding(pattern: string): Finding {
  return { rule: "blocked_patterns", reason: `it matches "${pattern}" in blocked_patterns` };
}

/** Without a reading, only the raw text is searched. */
export function blockedIn(text: string, reading: Reading | undefined, patterns: readonly string[]): Finding[] {
  const calls = reading?.commands.map(({ call }) => normalised(call.words)) ?? [];
  const snippets = reading?.snippets.flatMap((snippet) => [snippet.text, withoutComments(snippet.text)]) ?? [];
  const texts = [text, ...calls.flatMap(({ words }) => words), ...snippets].map(fold);
  const matches = (pattern: string): boolean => {
    const expression = expressionOf(pattern);
    if (expression) {
      // `^` stands at the start of each command, however it is wrapped and whatever path its program has.
      const spelt = calls.flatMap(({ words, program, args }) => [words.join(" "), [program, ...args].join(" ")]);
      return isFound(expression, [text, ...spelt, ...snippets.map((snippet) => fold(snippet).trim())]);
    }
    const folded = fold(pattern);
    if (!folded.trim()) return false;
    const asCall = normalised(folded.trim().split(" "));
    const isSpeltBy = ({ words, program, args }: Call): boolean =>
      [program, ...args].join(" ").startsWith(folded) || ` ${words.join(" ")} `.includes(` ${folded.trim()} `);
    return (
      texts.some((each) => each.includes(folded)) || calls.some((call) => isSpeltBy(call) || isInstance(call, asCall))
    );
  };
  return patterns.filter(matches).map(finding);
}
