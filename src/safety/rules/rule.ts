import type { Table } from "../programs/table.ts";
import type { Call } from "../shell/call.ts";
import type { Read, Snippet, Write } from "../shell/reading.ts";

/** A reason to ask a human. Its examples run as tests. */
export interface Rule {
  /** Stable: the audit log and `check --json` name it. */
  id: string;
  /** Completes a sentence whose subject is the command. */
  reason: string;
  /** For each program, whether a call of it is meant. */
  programs?: Table<(call: Call) => boolean>;
  /** For a rule that is not about certain programs. */
  anyProgram?: (call: Call) => boolean;
  code?: (snippet: Snippet) => boolean;
  /** `place` is a resolved path, and `project` the target's own folder. */
  writes?: (place: string, write: Write, project: string, reads: Read[]) => boolean;
  matches: string[];
  spares: string[];
}

export const always = (): boolean => true;

/** For a subcommand that is one of `phrases`, the source of a regular expression, and no dry run. */
export function does(phrases: string): (call: Call) => boolean {
  return (call) => call.does(phrases) && !call.hasExactly("--dry-run --dryrun");
}

export function has(options: string): (call: Call) => boolean {
  return (call) => call.has(options);
}

export function lacks(options: string): (call: Call) => boolean {
  return (call) => !call.hasExactly(options);
}

export function anyOperand(pattern: RegExp): (call: Call) => boolean {
  return ({ operands }) => operands.some((word) => pattern.test(word));
}
