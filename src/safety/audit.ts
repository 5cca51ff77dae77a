import { BridgeError, type Fields, messageOf } from "../base/errors.ts";
import { escapeControls } from "../base/text.ts";
import type { Context } from "../transport/context.ts";
import { append, LINES, RECORDS } from "./audit-log/file.ts";
import { redact, redactCommand } from "./redact.ts";
import { MAX_LENGTH } from "./shell/limits.ts";

export const RECORD_VERSION = 1;
/** The exit code that stands for each kind of refusal. */
export const REFUSAL_CODES: Record<string, number> = { confirm: -1, blocked: -2, not_allowed: -3 };

/** What a record is about: a `command` or an `operation`, with how it was judged. */
export interface Subject extends Fields {
  command?: string;
}

/** The part of a plain line after its time, as the Rust tool writes it. */
export function commandLine(host: string, path: string, exitCode: number, command: string): string {
  return escapeControls(`host=${host} path=${path} exit=${exitCode} cmd=${command}`);
}

function recorded(command: string): string {
  return redactCommand(command.slice(0, MAX_LENGTH));
}

/** Ties a `start` record to its `end`. */
function newId(): string {
  return Date.now().toString(36) + Math.random().toString(36).slice(2, 10);
}

/** JSON leaves some control and direction characters as they are. */
function escapeRest(json: string): string {
  return json.replace(
    /[\x7f-\x9f\u200b-\u200f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Adds a record to the JSONL file, with its secrets redacted. Throws if that cannot be done. */
export function writeRecord({ target, caller }: Context, fields: Subject & { event: string }): void {
  const { name, host, remotePath: path, auditLog } = target;
  const { event, id = newId(), command, ...details } = fields;
  const own = { v: RECORD_VERSION, time: new Date(), event, id, target: name, host, path, source: caller.source };
  const refusal = event === "refused" ? { exit_code: REFUSAL_CODES[String(details.verdict)] } : {};
  const redacted = JSON.stringify(details, (_, value) => (typeof value === "string" ? redact(value) : value));
  const subject = { client: caller.client, command: command && recorded(command), ...JSON.parse(redacted), ...refusal };
  // If the plain file is no audit log, nothing is made beside it either.
  if (event !== "end") append(auditLog, LINES, "");
  append(auditLog, RECORDS, `${escapeRest(JSON.stringify({ ...own, ...subject, ...own }))}\n`);
}

/** Adds a line to the plain file. Call it right after the record that tells the same. */
export function writeCommandLine({ target }: Context, command: string, exitCode: number): void {
  const line = commandLine(target.host, target.remotePath, exitCode, recorded(command));
  append(target.auditLog, LINES, `[${Math.floor(Date.now() / 1000)}] ${line}\n`);
}

/** The outcome matters more than a log that cannot take it, so a failure here is a warning. */
function recordOutcome(context: Context, event: string, subject: Subject, exitCode: number): void {
  try {
    writeRecord(context, { ...subject, event, exit_code: exitCode });
    if (subject.command !== undefined) writeCommandLine(context, subject.command, exitCode);
  } catch (error) {
    context.caller.emit({ type: "warning", message: messageOf(error) });
  }
}

export function recordRefusal(context: Context, subject: Subject & { verdict: string }): void {
  recordOutcome(context, "refused", subject, REFUSAL_CODES[subject.verdict] ?? -1);
}

/**
 * Records `work` before it starts, or throws without starting it, and again when it ends. What `work` adds to
 * `details` is in the second record, `exit_code` included.
 */
export async function recordWork<T>(
  context: Context,
  subject: Subject,
  work: (details: Fields) => Promise<T>,
): Promise<T> {
  const id = newId();
  writeRecord(context, { ...subject, event: "start", id });
  const started = performance.now();
  const details: Fields = { exit_code: 0 };
  try {
    return await work(details);
  } catch (error) {
    const known = error instanceof BridgeError ? error : undefined;
    Object.assign(details, { exit_code: known?.exitCode ?? 1, error: known?.code });
    throw error;
  } finally {
    const ended = { ...subject, ...details, id, duration_ms: Math.round(performance.now() - started) };
    recordOutcome(context, "end", ended, Number(details.exit_code));
  }
}
