import { PastLimit } from "../../safety/shell/limits.ts";
import { unmarked } from "../../safety/shell/marks.ts";
import { readShell } from "../../safety/shell/read.ts";
import { topLevelStatements } from "../../safety/shell/statements.ts";
import { isBlank } from "../lines.ts";

/** The lines of a block that make one step of its script. */
export interface Statement {
  /** The comments and empty lines before it. */
  above: string[];
  code: string;
}

export const HEREDOC = /(?<!<)<<-? ?["'\\]?([A-Za-z_]\w*)/;

/** Rewrites the lines of code with `change`, and those of heredocs with `inHeredoc`. */
export function mapCodeLines(
  script: string,
  change: (line: string) => string,
  inHeredoc: (line: string) => string = String,
): string {
  let delimiter: string | undefined;
  const lines = script.split("\n").map((line) => {
    const isInside = delimiter !== undefined;
    if (!isInside) delimiter = HEREDOC.exec(line)?.[1];
    else if (line.trim() === delimiter) delimiter = undefined;
    return isInside ? inHeredoc(line) : change(line);
  });
  return lines.join("\n");
}

/** Markdown ends lines with spaces, and after a `\` those would end the command instead of continuing it. */
export function mendContinuations(script: string): string {
  return mapCodeLines(script, (line) => (/(?<!\\)\\$/.test(line.trimEnd()) ? line.trimEnd() : line));
}

export function isCode(line: string): boolean {
  return !isBlank(line) && !line.trimStart().startsWith("#");
}

/** Joined with newlines, the statements give the script back. */
export function splitStatements(script: string): Statement[] {
  const lines = script.split("\n");
  const starts = topLevelStatements(script)?.map(({ line }) => line) ?? [lines.findIndex(isCode)];
  const firsts = [...new Set(starts)];
  let done = 0;
  return firsts.map((first, index) => {
    const above = lines.slice(done, first);
    done = firsts[index + 1] ?? lines.length;
    while (index + 1 < firsts.length && done > first + 1 && !isCode(lines[done - 1] ?? "")) done--;
    return { above, code: lines.slice(first, done).join("\n") };
  });
}

/** Each program that the code starts, with its arguments, as the gate sees them: through sudo, npx and their like. */
export function callsIn(code: string): string[] {
  try {
    const { commands } = readShell(code, { folder: "/" });
    return commands.map(({ call }) => unmarked([call.program, ...call.args].join(" ")).slice(0, 500));
  } catch (error) {
    // The gate refuses such a command later, with its own reason.
    if (error instanceof PastLimit) return [];
    throw error;
  }
}
