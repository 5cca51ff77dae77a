import type { Policy } from "../../config/types.ts";
import { blockedIn } from "../policy/blocklist.ts";
import type { Finding } from "../policy/finding.ts";
import { untrusted } from "../policy/trusted.ts";
import { stringsIn } from "../programs/shell-in-code.ts";
import { dangersIn } from "../rules/index.ts";
import type { Origin } from "../shell/reading.ts";
import type { Addition } from "./additions.ts";

export { additionsRunBy } from "./additions.ts";

function blocked({ text, language, reading }: Addition, patterns: readonly string[]): Finding[] {
  if (patterns.length === 0) return [];
  if (language !== "program" || !reading) return blockedIn(text, reading, patterns);
  // A pattern such as `.env` is about a file, and not about `process.env`.
  const snippets = reading.snippets.filter((snippet) => snippet.language !== "program");
  const words = patterns.filter((pattern) => /^\w/.test(pattern));
  return [
    ...blockedIn(stringsIn(text).join("\n"), { ...reading, snippets }, patterns),
    ...blockedIn(text, undefined, words),
  ];
}

function isInFile(origin: Origin | undefined): boolean {
  return origin !== undefined && (origin.isFile === true || isInFile(origin.parent));
}

/**
 * `own` and the findings in `additions`. A script that the command's own text writes has been judged with it already,
 * where more was known, and so only gains its lines here.
 */
function merged(own: Finding[], additions: Addition[], find: (addition: Addition) => Finding[]): Finding[] {
  const judged = new Set(own.map(({ rule }) => rule));
  const added = additions.flatMap((addition) => {
    const { file, line, text } = addition;
    const isJudged = file.isInline && !/(^|\/)(\w*[mM]akefile|package\.json|composer\.json)$/.test(file.name);
    return find(addition)
      .filter(({ rule }) => !isJudged || judged.has(rule))
      .map(({ rule, reason }) => ({
        rule,
        reason: reason.replace(/^it /, ""),
        line: { file: file.name, number: line, text },
      }));
  });
  const rules = new Set(added.map(({ rule }) => rule));
  return [...own.filter(({ rule, origin }) => !(rules.has(rule) && isInFile(origin))), ...added];
}

/** Adds what blocked_patterns and the built-in rules say of `additions` to the findings about the command itself. */
export function withAdditions<T extends { blocked?: Finding[]; confirm?: Finding[] }>(
  own: T,
  additions: Addition[],
  { blockedPatterns, trustedCommands }: Policy,
  project: string,
): T {
  const dangers = ({ reading }: Addition): Finding[] =>
    reading
      ? untrusted(dangersIn(reading, project), trustedCommands, false, reading)
      : [{ rule: "unread_script", reason: "is too long or too deeply nested for the gate to read" }];
  return {
    ...own,
    blocked: merged(own.blocked ?? [], additions, (addition) => blocked(addition, blockedPatterns)),
    confirm: merged(own.confirm ?? [], additions, dangers),
  };
}
