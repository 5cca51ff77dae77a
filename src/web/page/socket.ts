import type { CALLS, Call } from "../calls.ts";
import type { Failure, ToPage } from "../messages.ts";
import { askText, confirm, toast } from "./dialogs.ts";
import { questionBody } from "./parts.ts";

const RETRY_MS = 1500;
const OFFLINE: Failure = {
  code: "offline",
  message: "The page has lost its connection to remote-bridge.",
  hint: "Start `remote-bridge ui` again, and open its new address.",
};

type Name = keyof typeof CALLS;
type Parts<N extends Name> =
  (typeof CALLS)[N] extends Call<infer Args, infer Event, infer Result> ? [Args, Event, Result] : never;

interface Options<Event> {
  /** Cancels the call, which then never settles. */
  signal?: AbortSignal;
  onEvent?(event: Event): void;
  /** The label of the button that says yes to the call's question. */
  yes?: string;
  /** For a call that nobody asked for: its questions get no answer, and its notes are not shown. */
  unattended?: boolean;
}

interface Pending extends Options<unknown> {
  resolve(value: unknown): void;
  reject(failure: Failure): void;
  over: AbortController;
}

export const token = new URLSearchParams(location.search).get("token") ?? "";
const pending = new Map<number, Pending>();
let socket: WebSocket;
let lastId = 0;

function send(message: object): void {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

function forget(id: number): void {
  pending.get(id)?.over.abort();
  pending.delete(id);
}

async function receive(message: ToPage): Promise<void> {
  const { id } = message;
  const waiting = pending.get(id);
  if (!waiting) return;
  const { unattended, yes = "Yes", over } = waiting;
  if (message.type === "event") waiting.onEvent?.(message.value);
  else if (message.type === "note") unattended || toast("plain", message.message);
  else if (message.type === "question") {
    const { question } = message;
    const value = unattended ? undefined : await confirm(question.title, questionBody(question), yes, over.signal);
    send({ id, type: "reply", value });
  } else if (message.type === "prompt") {
    send({
      id,
      type: "reply",
      value: unattended ? undefined : await askText(message.prompt, message.secret, over.signal),
    });
  } else {
    forget(id);
    if (message.type === "error") waiting.reject(message.failure);
    else waiting.resolve(message.value);
  }
}

/** Keeps connecting, and tells of each change. */
export function connect(changed: (isOnline: boolean) => void): void {
  socket = new WebSocket(`ws://${location.host}/socket?token=${encodeURIComponent(token)}`);
  socket.onopen = () => changed(true);
  socket.onmessage = ({ data }) => receive(JSON.parse(data));
  socket.onclose = () => {
    changed(false);
    for (const [id, { reject }] of pending) {
      forget(id);
      reject(OFFLINE);
    }
    setTimeout(() => connect(changed), RETRY_MS);
  };
}

/** Rejects with a `Failure`. */
export function call<N extends Name>(
  name: N,
  args: Parts<N>[0],
  options: Options<Parts<N>[1]> = {},
): Promise<Parts<N>[2]> & { input(value: unknown): void } {
  const id = ++lastId;
  const result = new Promise<Parts<N>[2]>((resolve, reject) => {
    if (options.signal?.aborted) return;
    if (socket.readyState !== WebSocket.OPEN) return reject(OFFLINE);
    const over = new AbortController();
    pending.set(id, { ...options, resolve, reject, over } as Pending);
    const cancel = (): void => {
      forget(id);
      send({ id, type: "cancel" });
    };
    options.signal?.addEventListener("abort", cancel, { signal: over.signal });
    send({ id, type: "call", name, value: args });
  });
  return Object.assign(result, { input: (value: unknown) => send({ id, type: "input", value }) });
}
