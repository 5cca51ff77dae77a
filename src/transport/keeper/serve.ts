import type { Readable } from "node:stream";
import { asExpected, BUG, interruptedError, messageOf } from "../../base/errors.ts";
import { Script } from "../../base/shell.ts";
import { ignore, unlessAborted } from "../../base/waiting.ts";
import { noRoom } from "../errors.ts";
import type { Login } from "../login.ts";
import { pipeAll, pipeChunks } from "../pipe.ts";
import type { SessionProcess } from "../pool/session.ts";
import type { Lease, Pools } from "./pools.ts";
import { type CallerLink, type FromKeeper, STDERR, STDIN, STDOUT, type ToKeeper, type Work } from "./protocol.ts";
import { Receiver, Sender } from "./streams.ts";

const RELEASED_MS = 3000;

type Message<Type> = Extract<ToKeeper, { type: Type }>;
type WorkOf<Kind> = Extract<Work, { kind: Kind }>;

function failureOf(error: unknown): FromKeeper {
  const expected = asExpected(error);
  if (expected) {
    const { message, code, hint, exitCode } = expected;
    return { type: "failed", message, details: { code, hint, exitCode } };
  }
  const message = `In the connection keeper: ${(error instanceof Error && error.stack) || messageOf(error)}`;
  return { type: "failed", message, details: BUG };
}

/** One call, from the keeper's side. It relays, and passes every question on to the caller. */
export class Service {
  private readonly stopping = new AbortController();
  private readonly replies: ((value: never) => void)[] = [];
  private login: Login;
  private isReleased = false;
  private remote: Promise<SessionProcess> | undefined;

  constructor(
    private readonly link: CallerLink,
    private readonly pools: Pools,
  ) {
    const { signal } = this.stopping;
    const ask = <Value>(message: (id: number) => FromKeeper, withdrawn?: AbortSignal): Promise<Value> => {
      const { promise, resolve } = Promise.withResolvers<Value>();
      const id = this.replies.push(resolve) - 1;
      link.send(message(id));
      withdrawn?.addEventListener("abort", () => link.send({ type: "withdraw", id }));
      return unlessAborted(promise, signal);
    };
    this.login = {
      call: "",
      signal,
      emit: (event) => link.send({ type: "event", event }),
      confirm: (question) => ask((id) => ({ type: "confirm", id, question })),
      secret: (request, withdrawn) => ask((id) => ({ type: "secret", id, request }), withdrawn),
    };
    void link.closed.then(async () => {
      if (this.isReleased) await Bun.sleep(RELEASED_MS);
      this.stopping.abort(interruptedError());
    });
  }

  receive(message: ToKeeper): void {
    this.handle(message).catch((error: unknown) => this.link.send(failureOf(error)));
  }

  private async handle(message: ToKeeper): Promise<void> {
    if (message.type === "call") await this.call(message);
    else if (message.type === "reply") this.replies[message.id]?.(message.value as never);
    else if (message.type === "abort") this.stopping.abort(interruptedError());
    else if (message.type === "release") this.isReleased = true;
    else if (message.type === "resize") (await this.remote)?.resize(message.size);
  }

  private async call({ call, work, destination, secrets, isFirst, expires }: Message<"call">): Promise<void> {
    this.login = { ...this.login, call };
    const { link, login } = this;
    link.send({ type: "heard" });
    if (Date.now() > expires) return link.close();
    const lease = await this.pools.lease(destination, secrets, login, link.closed);
    const { pool, connect } = lease;
    const warm = pool.connections;
    if (work.kind === "exec" && work.isEarly && warm.length === 0) throw noRoom();
    const { connection } = await pool.pooled(connect, login, new Set(), work.kind === "exec");
    const { server, description } = connection;
    const isWarm = warm.includes(connection);
    const how = isWarm ? "Reusing the keeper's connection" : "The keeper connected";
    if (isFirst || !isWarm) login.emit({ type: "debug", message: `${how} to ${server} ${description}` });
    link.send({ type: "connected", server });
    // What a closed link could not take, or a full one not yet, the caller may never read.
    if (!link.isThrough) return link.close();
    await (work.kind === "exec" ? this.exec(lease, work) : this.forward(lease, work));
  }

  private async exec({ pool, connect }: Lease, { script, pty, repeatable, isEarly }: WorkOf<"exec">): Promise<void> {
    const { signal } = this.stopping;
    this.remote = pool.exec(connect, this.login, new Script(script), { signal, pty, repeatable, isEarly });
    const { stdin, stdout, stderr, exited } = await this.remote;
    void pipeChunks(new Receiver(this.link, STDIN), stdin);
    const sent = Promise.all([this.relay(stdout, STDOUT), this.relay(stderr, STDERR)]);
    const code = await exited.finally(() => unlessAborted(sent, signal).catch(ignore));
    this.link.send({ type: "exit", code });
  }

  private async forward({ pool, connect }: Lease, { host, port }: WorkOf<"forward">): Promise<void> {
    const { link } = this;
    const socket = await pool.forward(connect, this.login, host, port);
    const closed = new Promise((resolve) => socket.on("error", ignore).on("close", resolve));
    void link.closed.then(() => socket.destroy());
    link.send({ type: "forwarding" });
    void pipeChunks(new Receiver(link, STDIN), socket);
    const sent = this.relay(socket, STDOUT);
    await closed;
    if (socket.readableEnded) await sent;
    link.send({ type: "exit", code: 0 });
  }

  private relay(source: Readable, topic: number): Promise<void> {
    return pipeAll(source, new Sender(this.link, topic));
  }
}
