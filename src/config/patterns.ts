import type { RE2JS } from "re2js";
import { messageOf } from "../base/errors.ts";
import { type KeyPath, KeyProblem } from "./problems.ts";

const PREFIX = "re:";
const MAX_LENGTH = 1000;

const compiled = new Map<string, RE2JS>();

/** The expression of a `re:` entry in `blocked_patterns`. RE2 never backtracks, so its time is linear in the text. */
export function expressionOf(pattern: string): RE2JS | undefined {
  if (!pattern.startsWith(PREFIX)) return undefined;
  const { RE2JS } = require("re2js") as typeof import("re2js");
  const expression = compiled.get(pattern) ?? RE2JS.compile(pattern.slice(PREFIX.length), RE2JS.CASE_INSENSITIVE);
  compiled.set(pattern, expression);
  return expression;
}

function flawOf(pattern: string): string | undefined {
  if (pattern.length > MAX_LENGTH) return `it is longer than ${MAX_LENGTH} characters`;
  if (pattern.trim() === PREFIX) return "it is empty";
  try {
    expressionOf(pattern);
    return undefined;
  } catch (error) {
    return messageOf(error).replace(/^error parsing regexp: /, "");
  }
}

/** An expression that cannot be used must not pass for one that matches nothing. */
export function readPatterns(patterns: string[] | undefined, path: KeyPath): string[] {
  for (const pattern of patterns ?? []) {
    const flaw = pattern.startsWith(PREFIX) && flawOf(pattern);
    if (!flaw) continue;
    throw new KeyProblem(
      path,
      `"${pattern.slice(0, 80)}" is not a usable regular expression: ${flaw}.`,
      "Write RE2 syntax, which has no lookaround and no back-references. Without `re:`, an entry is plain text.",
    );
  }
  return patterns ?? [];
}

const LOOKS_LIKE_EXPRESSION =
  /^\^|\S\$$|\.[*+]|\\[sSdwb.]|\[[^\]\s]{1,40}\][*+]|\(\?i\)|\([\w -]{1,40}\|[\w |-]{1,200}\)/;

/** For each plain pattern that was probably meant as an expression, and so blocks nothing. */
export function patternWarnings(patterns: readonly string[]): string[] {
  return patterns
    .filter((pattern) => !pattern.startsWith(PREFIX) && LOOKS_LIKE_EXPRESSION.test(pattern))
    .map(
      (pattern) =>
        `"${pattern}" in blocked_patterns is matched as plain text. If it is a regular expression, write '${PREFIX}${pattern}'.`,
    );
}
