import { dirname } from "node:path";
import type { Caller } from "../base/caller.ts";
import { BridgeError, usageError } from "../base/errors.ts";
import { quote } from "../base/shell.ts";
import { unlessAborted } from "../base/waiting.ts";
import type { Context } from "../transport/context.ts";
import { isPrivate } from "../transport/keeper/address.ts";
import { Link } from "../transport/link.ts";
import { type Ending, endedError, type HostLink, type Request, type Snapshot } from "./protocol.ts";
import { allRecords, readRecord, saveRecord, type TerminalRecord } from "./records.ts";

export type Place = Pick<Context, "project" | "target">;

export function findTerminal({ project, target }: Place, name: string): TerminalRecord {
  const record = readRecord(project.root, target.name, name);
  if (record) return record;
  const elsewhere = allRecords(project.root).find((each) => each.name === name);
  throw usageError(
    `${target.name} has no terminal "${name.slice(0, 60)}".`,
    elsewhere ? `There is one on ${elsewhere.target}: pass --target ${quote(elsewhere.target)}.` : "Open it first.",
  );
}

/** Undefined once the terminal has ended. */
export async function connect({ socket, last }: TerminalRecord): Promise<HostLink | undefined> {
  return last || !isPrivate(dirname(socket)) ? undefined : Link.connect(socket);
}

/** The last state of a terminal whose host does not answer. A host that was killed has left none. */
export function lastState(root: string, record: TerminalRecord): Snapshot & { ended: Ending } {
  const { name, target, opened } = record;
  const stored = readRecord(root, target, name);
  if (stored?.last?.ended) return { ...stored.last, ended: stored.last.ended };
  const message = "was lost: the process that held its connection on this machine has gone.";
  const ended: Ending = { reason: "host_lost", message, time: new Date().toISOString() };
  const blank = { screen: "", last_exit_code: null, waited: null, human_typed: null, history: [] };
  const last = { name, target, opened, state: "ended", control: "agent", viewers: 0, ended, ...blank } as const;
  if (stored?.socket === record.socket) saveRecord(root, { ...record, last: { ...last, history: [] } });
  return { ...last, history: [] };
}

/** One request and its result, with any questions of a login on the way. Undefined when the host went first. */
export function exchange<T>(link: HostLink, request: Request, caller: Caller): Promise<T | undefined> {
  const { promise, resolve, reject } = Promise.withResolvers<T | undefined>();
  link.onMessage((message) => {
    if (message.type === "result") resolve(message.value as T);
    else if (message.type === "error") reject(new BridgeError(message.message, message.details));
    else if (message.type === "ask" || message.type === "input") {
      const { human } = caller;
      const answer = message.type === "ask" ? human.ask(message.question) : human.input(message.prompt, message);
      answer.then((value) => link.send({ type: "reply", value }), reject);
    }
  });
  void link.closed.then(() => resolve(undefined));
  link.send(request);
  return unlessAborted(promise, caller.signal).finally(() => link.close());
}

/** Undefined when the terminal has ended. */
export async function askHost<T>(record: TerminalRecord, request: Request, caller: Caller): Promise<T | undefined> {
  const link = await connect(record);
  return link && exchange<T>(link, request, caller);
}

/** As `askHost`, for what only an open terminal can do. */
export async function askOpenHost<T>(context: Context, record: TerminalRecord, request: Request): Promise<T> {
  const result = await askHost<T>(record, request, context.caller);
  if (result !== undefined) return result;
  throw endedError(record.name, lastState(context.project.root, record).ended);
}
