import { rmSync } from "node:fs";
import { dirname } from "node:path";
import type { Answer, Caller } from "../../base/caller.ts";
import { asExpected, BUG, EXIT, messageOf, usageError } from "../../base/errors.ts";
import { ignore, within } from "../../base/waiting.ts";
import { describeTarget } from "../../config/target.ts";
import { learnEnvSecrets } from "../../safety/env-secrets.ts";
import type { Context } from "../../transport/context.ts";
import { isPrivate } from "../../transport/keeper/address.ts";
import { Link } from "../../transport/link.ts";
import { openTransport } from "../../transport/open.ts";
import type { CallerLink, Launch, Request, Response } from "../protocol.ts";
import { readRecord, removeRecord, saveRecord } from "../records.ts";
import { Session } from "./session.ts";
import { waitOn } from "./wait.ts";

const CHECK_MS = 500;
const LAUNCH_MS = 30_000;
/** A program that still runs may be doing something that matters, so it gets this many times the idle period. */
const PATIENCE_WHILE_RUNNING = 8;

function respond(link: CallerLink, work: Promise<unknown>): Promise<void> {
  return work.then(
    (value) => link.send({ type: "result", value: value ?? true }),
    (error: unknown) => {
      const { code, hint, exitCode = EXIT.failed } = asExpected(error) ?? BUG;
      link.send({ type: "error", message: messageOf(error), details: { code, hint, exitCode } });
    },
  );
}

/** The questions of a login go to whoever opens the terminal. After that, nobody can be asked. */
function callerBehind(link: CallerLink, signal: AbortSignal): Caller {
  const ask = (question: Response): Promise<Answer | string | undefined> =>
    new Promise((resolve) => {
      link.onMessage((message) => resolve(message.type === "reply" ? message.value : undefined));
      void link.closed.then(resolve);
      link.send(question);
    });
  const human: Caller["human"] = {
    ask: async (question) => ((await ask({ type: "ask", question })) as Answer) ?? { choice: "no", by: undefined },
    input: async (prompt, { secret }) => (await ask({ type: "input", prompt, secret })) as string | undefined,
  };
  return { source: "cli", signal, human, emit: ignore, output: async () => {} };
}

async function answer(session: Session, context: Context, link: CallerLink, request: Request): Promise<unknown> {
  if (request.type === "summary") return session.summary();
  session.lastUsed = Date.now();
  if (request.type === "situation") return session.situation();
  if (request.type === "type") return session.type(request.input, request.judged);
  if (request.type === "close") {
    if (!request.overHuman) session.refuseIfTaken();
    removeRecord(context.project.root, session.summary());
    return session.end("closed", "was closed.");
  }
  if (request.type !== "look") throw usageError("This terminal is of another version.", "Close it, and open it again.");
  const waited = request.wait ? await waitOn(session, request.wait, () => link.isClosed) : null;
  // The .env may have changed, even by the command whose output this is.
  if (!session.ended) await Promise.race([learnEnvSecrets(context), session.finished.promise]);
  session.lastUsed = Date.now();
  return session.snapshot(request.lines, waited);
}

/** Holds one terminal, from the `start` request that the opener sends until that terminal ends. */
export async function runHost(socket: string, signal: AbortSignal): Promise<void> {
  if (!isPrivate(dirname(socket))) throw usageError("That folder is not private.", "Use `terminal open`.");
  const launched = Promise.withResolvers<[CallerLink, Launch]>();
  const calls = new Set<Promise<void>>();
  let serve = (link: CallerLink, request: Request): void => {
    if (request.type === "start") launched.resolve([link, request.launch]);
  };
  Link.listen<Request, Response>(socket, (link) => link.onMessage((request) => serve(link, request)));
  process.on("exit", () => rmSync(socket, { force: true }));
  const [opener, launch] = (await within(LAUNCH_MS, launched.promise)) ?? [];
  if (!opener || !launch) return;

  const { name, target, idleMs } = launch;
  const caller = callerBehind(opener, signal);
  const project = {
    ...launch.project,
    defaultTarget: undefined,
    targets: new Map(),
    emptyTargets: [],
    groups: new Map(),
  };
  const context: Context = { project, target, caller, transport: openTransport(target, caller) };
  const session = new Session(context, name);
  const record = { name, target: target.name, server: describeTarget(target), opened: session.opened, socket };
  const isListed = (): boolean => readRecord(project.root, target.name, name)?.socket === socket;
  serve = (link, request) => {
    if (request.type === "join") return session.join(link);
    if (request.type === "keys" || request.type === "control" || request.type === "resize") {
      return session.fromViewer(link, request);
    }
    const call = respond(link, answer(session, context, link, request)).finally(() => calls.delete(call));
    calls.add(call);
  };
  const start = session.start().then(() => (opener.isClosed ? undefined : saveRecord(project.root, record)));
  await Promise.race([respond(opener, start), opener.closed]);

  const check = (): void => {
    session.viewers.show();
    const limit = session.summary().state === "prompt" ? idleMs : idleMs * PATIENCE_WHILE_RUNNING;
    const isIdle = calls.size + session.viewers.all.length === 0 && Date.now() - session.lastUsed >= limit;
    if (isIdle) session.end("idle", "has ended: nobody used it for too long.");
    // Nothing leads here any more: it never opened, or another one has its name.
    else if (!isListed()) session.end("closed", "was closed.");
  };
  setInterval(check, CHECK_MS);
  signal.addEventListener("abort", () => session.end("closed", "was closed, by a signal to its process."));
  await session.finished.promise;
  await within(2000, Promise.all(calls));
  if (isListed()) saveRecord(project.root, { ...record, last: session.snapshot(undefined, null) });
  session.tellState();
  await within(5000, context.transport.close());
  // Lets the last messages leave.
  await Bun.sleep(50);
}
