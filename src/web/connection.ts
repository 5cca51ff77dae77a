import type { ServerWebSocket } from "bun";
import { z } from "zod";
import type { Answer, Caller, Question } from "../base/caller.ts";
import { asExpected, BUG, interruptedError, messageOf, usageError } from "../base/errors.ts";
import { escapeLines } from "../base/text.ts";
import { ignore } from "../base/waiting.ts";
import type { Project } from "../config/types.ts";
import { CALLS, type Scope } from "./calls.ts";
import type { ToPage } from "./messages.ts";

const MOST_CALLS = 200;

export interface Settings {
  /** Called anew each time, so that a change to the config holds at once. */
  loadProject(): Project;
  firstTarget: string | undefined;
  signal: AbortSignal;
}

const FROM_PAGE = z.object({
  id: z.int(),
  type: z.enum(["call", "cancel", "input", "reply"]),
  name: z.string().optional(),
  value: z.unknown().optional(),
});

function readMessage(text: string): z.output<typeof FROM_PAGE> | undefined {
  try {
    return FROM_PAGE.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

interface Running {
  cancel(): void;
  input(value: unknown): void;
  reply(value: unknown): void;
}

/** The page shows every text as text. This keeps one from reordering or hiding its neighbours, too. */
function visible(_key: string, value: unknown): unknown {
  return typeof value === "string" ? escapeLines(value) : value;
}

/** One open page. Each of its calls is an operation with a `Caller`, whose human is the person at that page. */
export class Connection {
  private socket: ServerWebSocket<Connection> | undefined;
  private readonly running = new Map<number, Running>();

  constructor(
    private readonly settings: Settings,
    private readonly allCalls: Set<Promise<unknown>>,
  ) {}

  open(socket: ServerWebSocket<Connection>): void {
    this.socket = socket;
  }

  close(): void {
    this.socket = undefined;
    for (const call of this.running.values()) call.cancel();
  }

  receive(text: string): void {
    const message = readMessage(text);
    if (!message) this.socket?.close(1008, "That message cannot be read.");
    else if (message.type !== "call") this.running.get(message.id)?.[message.type](message.value);
    else if (this.running.has(message.id) || this.running.size >= MOST_CALLS)
      this.socket?.close(1008, "Too many calls.");
    else {
      const call = this.run(message.id, message.name ?? "", message.value).finally(() => this.allCalls.delete(call));
      this.allCalls.add(call);
    }
  }

  private send(message: ToPage): void {
    this.socket?.send(JSON.stringify(message, visible));
  }

  private async run(id: number, name: string, args: unknown): Promise<void> {
    const call = Object.hasOwn(CALLS, name) ? CALLS[name as keyof typeof CALLS] : undefined;
    const cancelled = new AbortController();
    const running: Running = {
      cancel(): void {
        running.reply(undefined);
        if (!call?.outlivesPage) cancelled.abort(interruptedError());
      },
      input: ignore,
      reply: ignore,
    };
    let turn: Promise<unknown> = Promise.resolve();
    const put = (message: ToPage): Promise<unknown> => {
      turn = turn.then(() => {
        const { promise, resolve } = Promise.withResolvers<unknown>();
        running.reply = resolve;
        this.send(message);
        return this.socket && promise;
      });
      return turn;
    };
    const ask = async (question: Question): Promise<Answer> => {
      const reply = await put({ id, type: "question", question });
      return { choice: reply === true ? "yes" : "no", by: typeof reply === "boolean" ? "ui" : undefined };
    };
    const input: Caller["human"]["input"] = async (prompt, { secret }) => {
      const reply = await put({ id, type: "prompt", prompt, secret });
      return typeof reply === "string" ? reply : undefined;
    };
    const emit: Caller["emit"] = (event) => {
      if (event.type === "warning" || event.type === "note") this.send({ id, type: "note", message: event.message });
    };
    const signal = AbortSignal.any([this.settings.signal, cancelled.signal]);
    const scope: Scope<unknown> = {
      loadProject: this.settings.loadProject,
      firstTarget: this.settings.firstTarget,
      caller: { source: "ui", signal, human: { ask, input }, emit, output: async () => {} },
      push: (value) => this.send({ id, type: "event", value }),
      onInput: (listener) => {
        running.input = listener;
      },
    };
    this.running.set(id, running);
    try {
      const parsed = call?.input.safeParse(args);
      if (!call || !parsed?.success) throw usageError("The page made a call that does not exist.", "Reload it.");
      this.send({ id, type: "result", value: await call.run(parsed.data as never, scope) });
    } catch (error) {
      const { code, hint } = asExpected(error) ?? BUG;
      this.send({ id, type: "error", failure: { code, message: messageOf(error), hint } });
    } finally {
      this.running.delete(id);
    }
  }
}
