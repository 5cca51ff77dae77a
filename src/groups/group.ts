import type { BridgeEvent, Caller, OutputStream } from "../base/caller.ts";
import { asExpected, BridgeError, EXIT, type Fields } from "../base/errors.ts";
import { escapeControls, plural } from "../base/text.ts";
import type { Project, Target } from "../config/types.ts";
import { type Context, withContext } from "../transport/context.ts";

export interface Group {
  project: Project;
  name: string;
  targets: Target[];
  caller: Caller;
}

export type HostResult<T> = { target: string } & ({ ok: true; value: T } | { ok: false; error: BridgeError });

export interface HostCaller extends Caller {
  /** Ends a last line that has no newline, and gives the logs that were fed back, if any. */
  finish(): Promise<string | undefined>;
}

const HOSTS_AT_ONCE = 8;
const LONGEST_HELD_LINE = 65_536;

/** Starts each line with the host's name. */
export function labelLines(name: string, text: string): string {
  return text.replace(/(?<=^|\n)/g, () => `[${escapeControls(name)}] `);
}

function labelEvent(name: string, event: BridgeEvent): BridgeEvent {
  if (event.type === "command") return { type: "note", message: labelLines(name, `$ ${event.command}`) };
  if (event.type === "step") return { ...event, name: `[${name}] ${event.name}` };
  if (event.type === "progress") return { ...event, label: `[${name}] ${event.label}` };
  if (event.type === "logs") return { ...event, text: labelLines(name, event.text) };
  return { ...event, message: labelLines(name, event.message) };
}

/** Labels all that one host says. Output goes on in whole lines, so that hosts never mix within one. */
export function hostCaller(caller: Caller, name: string): HostCaller {
  // In latin1, a character is a byte, so output in any encoding passes unchanged.
  const label = Buffer.from(labelLines(name, "")).toString("latin1");
  const held: Record<OutputStream, string> = { stdout: "", stderr: "" };
  let logs: string | undefined;
  const send = async (stream: OutputStream, all: boolean): Promise<void> => {
    const whole = held[stream].split("\n");
    held[stream] = whole.pop() ?? "";
    if (held[stream] && (all || held[stream].length > LONGEST_HELD_LINE)) {
      whole.push(held[stream]);
      held[stream] = "";
    }
    if (whole.length > 0) await caller.output(stream, Buffer.from(`${label}${whole.join(`\n${label}`)}\n`, "latin1"));
  };
  return {
    ...caller,
    emit(event): void {
      if (event.type === "logs") logs = event.text;
      caller.emit(labelEvent(name, event));
    },
    output(stream, chunk): Promise<void> {
      held[stream] += Buffer.from(chunk).toString("latin1");
      return send(stream, false);
    },
    async finish(): Promise<string | undefined> {
      await send("stdout", true);
      await send("stderr", true);
      return logs;
    },
  };
}

/** Turns a host's failure into its result, with the logs that it fed back. A bug is still thrown. */
export async function settle<T>(target: Target, caller: HostCaller, work: () => Promise<T>): Promise<HostResult<T>> {
  try {
    const value = await work();
    await caller.finish();
    return { target: target.name, ok: true, value };
  } catch (thrown) {
    const logs = await caller.finish();
    const expected = asExpected(thrown);
    if (!expected) throw thrown;
    // A copy, since an interruption is one error that all hosts share.
    const { message, code, hint, exitCode, fields } = expected;
    const error = new BridgeError(message, { code, hint, exitCode, fields: { logs, ...fields } });
    return { target: target.name, ok: false, error };
  }
}

/** Like `Promise.all` over `items`, with no more than `limit` under way. */
export async function mapBounded<T, R>(items: T[], work: (item: T) => Promise<R>, limit = HOSTS_AT_ONCE): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(items.slice(0, limit).map(worker));
  return results;
}

/** Runs `work` on each host, with that host's own connection and gate. One host's failure stops no other. */
export function onEachHost<T>(
  { project, targets, caller: shared }: Group,
  work: (context: Context) => Promise<T>,
  limit?: number,
): Promise<HostResult<T>[]> {
  const onHost = (target: Target): Promise<HostResult<T>> => {
    const caller = hostCaller(shared, target.name);
    return settle(target, caller, () => {
      caller.signal.throwIfAborted();
      return withContext({ project, target, caller }, work);
    });
  };
  return mapBounded(targets, onHost, limit);
}

export function failureFields({ code, message, hint, fields }: BridgeError): Fields {
  return { ...fields, error: { code, message, hint } };
}

/** The exit code that all the failures share, else 1. */
export function exitCodeOfAll(errors: BridgeError[]): number {
  const [code, ...others] = new Set(errors.map((error) => error.exitCode));
  return code !== undefined && others.length === 0 ? code : EXIT.failed;
}

export function throwIfInterrupted({ caller: { signal } }: Group, fields: Fields): void {
  if (signal.reason instanceof BridgeError) Object.assign(signal.reason.fields, fields);
  signal.throwIfAborted();
}

/** The group's `--json` fields and its summary. When any host failed, they are thrown in one error. */
export function summarize(group: Group, results: HostResult<Fields>[]): { fields: Fields; summary: string } {
  const targets = results.map((result) => ({
    ...(result.ok ? result.value : failureFields(result.error)),
    target: result.target,
    ok: result.ok,
  }));
  const fields = { group: group.name, targets };
  const failures = results.filter((result) => !result.ok);
  const counted = `${group.name}: ${results.length - failures.length} of ${plural(results.length, "target")} succeeded.`;
  if (failures.length === 0) return { fields, summary: counted };
  throwIfInterrupted(group, fields);
  const rows = results.map((result) => labelLines(result.target, result.ok ? "ok" : result.error.message));
  throw new BridgeError([counted, ...rows].join("\n"), {
    code: "group_failed",
    hint: [...new Set(failures.map(({ error }) => error.hint))].join(" "),
    exitCode: exitCodeOfAll(failures.map(({ error }) => error)),
    fields,
  });
}

/** Shows each host's text as soon as it is there, and a summary at the end. Gives the group's `--json` fields. */
export async function reportOnEachHost(
  group: Group,
  work: (context: Context) => Promise<{ fields: Fields; text?: string | undefined } | undefined>,
  { limit, showsText }: { limit: number | undefined; showsText: boolean },
): Promise<Fields> {
  const onHost = async (context: Context): Promise<Fields> => {
    const { fields = {}, text } = (await work(context)) ?? {};
    if (text && showsText)
      await group.caller.output("stdout", Buffer.from(`${labelLines(context.target.name, text)}\n`));
    return fields;
  };
  const { fields, summary } = summarize(group, await onEachHost(group, onHost, limit));
  group.caller.emit({ type: "note", message: summary });
  return fields;
}
