import type { Caller } from "../base/caller.ts";
import { BridgeError, EXIT, messageOf, usageError } from "../base/errors.ts";
import type { Project } from "../config/types.ts";
import type { Context } from "../transport/context.ts";
import { askHost, findTerminal, lastState } from "./client.ts";
import { endedError, type Snapshot, type Summary, type Wait } from "./protocol.ts";
import { allRecords } from "./records.ts";

const LONGEST_PATTERN = 1000;
const LONGEST_WAIT_SECONDS = 24 * 3600;

export interface LookOptions {
  /** How many of the last lines, scrollback included. Without it, the screen. */
  lines?: number | undefined;
  waitFor?: string | undefined;
  quietSeconds?: number | undefined;
  timeoutSeconds?: number | undefined;
}

/** Call before anything is typed, so that a bad pattern stops it. */
export async function waitOf({ waitFor: pattern, quietSeconds = 1, timeoutSeconds = 30 }: LookOptions): Promise<Wait> {
  if (pattern !== undefined) {
    const { RE2JS } = await import("re2js");
    try {
      if (pattern.length > LONGEST_PATTERN) throw new Error(`it is longer than ${LONGEST_PATTERN} characters`);
      RE2JS.compile(pattern);
    } catch (error) {
      const hint = "Write a regular expression, with a backslash before a literal ( or [.";
      throw usageError(`Cannot wait for that pattern: ${messageOf(error)}.`, hint);
    }
  }
  return { pattern, quietMs: quietSeconds * 1000, timeoutMs: Math.min(timeoutSeconds, LONGEST_WAIT_SECONDS) * 1000 };
}

/** The terminal's screen, also after its end. Give the result to `failureOf` once it has been shown. */
export async function look(context: Context, name: string, lines?: number, wait?: Wait): Promise<Snapshot> {
  const record = findTerminal(context, name);
  const snapshot = await askHost<Snapshot>(record, { type: "look", lines, wait }, context.caller);
  return snapshot ?? lastState(context.project.root, record);
}

/** As `look`. It waits only if the options say for what. */
export async function readScreen(context: Context, name: string, options: LookOptions): Promise<Snapshot> {
  const waits = options.waitFor !== undefined || options.quietSeconds !== undefined;
  return look(context, name, options.lines, waits ? await waitOf(options) : undefined);
}

/** A lost connection, or a pattern that did not come. */
export function failureOf({ name, ended, waited }: Snapshot, pattern: string | undefined): BridgeError | undefined {
  const isMissing = pattern !== undefined && waited !== "pattern";
  if (ended && (isMissing || ended.reason.endsWith("_lost"))) return endedError(name, ended);
  if (!isMissing) return undefined;
  if (waited === "human") {
    const hint = "Wait until they hand it back, then look at the screen.";
    return new BridgeError("The user took over before the pattern appeared.", { code: "terminal_taken", hint });
  }
  return new BridgeError(`The pattern ${pattern} did not appear in time. Nothing was stopped.`, {
    code: "timed_out",
    hint: "Look at the screen again with the same pattern, to wait longer. Do not send the input again.",
    exitCode: EXIT.timedOut,
  });
}

/** The project's terminals, with those that ended within a day. Connects to no server. */
export function listTerminals(project: Project, caller: Caller): Promise<Summary[]> {
  const summaries = allRecords(project.root).map(async (record) => {
    const found = (await askHost<Summary>(record, { type: "summary" }, caller)) ?? lastState(project.root, record);
    const { name, target, opened, state, control, viewers, ended } = found;
    return { name, target, opened, state, control, viewers, ended };
  });
  return Promise.all(summaries);
}
