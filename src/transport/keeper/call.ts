import type { Duplex } from "node:stream";
import { BridgeError } from "../../base/errors.ts";
import { ignore, unlessAborted, within } from "../../base/waiting.ts";
import { connectionLost } from "../errors.ts";
import type { Login } from "../login.ts";
import type { RemoteProcess } from "../transport.ts";
import { expiry, isHeard } from "./patience.ts";
import { type CallRequest, type FromKeeper, type KeeperLink, STDERR, STDIN, STDOUT } from "./protocol.ts";
import { Receiver, Sender } from "./streams.ts";

const ABORT_MS = 4000;

/** One exec or forward through the keeper, from the caller's side. */
export class KeeperCall {
  private readonly heard = Promise.withResolvers<true>();
  private readonly connected = Promise.withResolvers<true>();
  private readonly forwarding = Promise.withResolvers<true>();
  /** Undefined when the link closed first. */
  private readonly exit = Promise.withResolvers<number | undefined>();
  private readonly questions: AbortController[] = [];
  private server = "the server";

  constructor(
    private readonly link: KeeperLink,
    private readonly login: Login,
  ) {
    link.onMessage((message) => this.receive(message));
    void link.closed.then(() => this.exit.resolve(undefined));
    void this.exit.promise.catch(ignore).then(() => link.close());
  }

  /** Unless it gives `connected`, the work has not run, and never will. */
  async start(request: CallRequest, signal: AbortSignal): Promise<"connected" | "gone" | "stuck"> {
    const { link, heard, connected, exit } = this;
    const answer = async (): Promise<"connected" | "gone" | "stuck"> => {
      if (!(await isHeard(Promise.race([heard.promise, link.closed])))) return "stuck";
      return (await Promise.race([connected.promise, exit.promise])) ? "connected" : "gone";
    };
    link.send({ type: "call", ...request, expires: expiry() });
    const state = await unlessAborted(answer(), signal).catch((error: unknown) => {
      link.close();
      throw error;
    });
    if (state !== "connected") link.close();
    return state;
  }

  process(signal: AbortSignal | undefined): RemoteProcess {
    const { link, exit } = this;
    const exited = (signal ? unlessAborted(exit.promise, signal) : exit.promise).then(
      (code) => code ?? Promise.reject(connectionLost(this.server)),
      async (error: unknown) => {
        link.send({ type: "abort" });
        await within(ABORT_MS, link.closed);
        link.close();
        throw error;
      },
    );
    exited.catch(ignore);
    return {
      stdin: new Sender(link, STDIN),
      stdout: new Receiver(link, STDOUT, link.closed),
      stderr: new Receiver(link, STDERR, link.closed),
      exited,
      resize: (size) => link.send({ type: "resize", size }),
      release: () => link.send({ type: "release" }),
    };
  }

  async socket(): Promise<Duplex> {
    const { link } = this;
    const [{ Readable }, { endOnceRead, joinStreams }] = await Promise.all([
      import("node:stream"),
      import("../join-streams.ts"),
    ]);
    if (!(await Promise.race([this.forwarding.promise, this.exit.promise]))) throw connectionLost(this.server);
    const incoming = Readable.from(new Receiver(link, STDOUT, link.closed), { objectMode: false });
    // A socket that ended both ways may still have data on its way. The keeper says when that is through.
    const socket: Duplex = joinStreams(incoming, new Sender(link, STDIN), () => {
      if (!(socket.readableEnded && socket.writableFinished)) link.close();
    });
    void link.closed.then(() => endOnceRead(socket));
    return socket;
  }

  private signalOf(id: number): AbortSignal {
    this.questions[id] = new AbortController();
    return this.questions[id].signal;
  }

  private receive(message: FromKeeper): void {
    const reply = (id: number, answer: Promise<string | boolean | undefined>): void =>
      void answer.then((value) => this.link.send({ type: "reply", id, value }), this.exit.reject);
    this.heard.resolve(true);
    if (message.type === "event") this.login.emit(message.event);
    else if (message.type === "confirm") reply(message.id, this.login.confirm(message.question));
    else if (message.type === "secret")
      reply(message.id, this.login.secret(message.request, this.signalOf(message.id)));
    else if (message.type === "withdraw") this.questions[message.id]?.abort();
    else if (message.type === "forwarding") this.forwarding.resolve(true);
    else if (message.type === "exit") this.exit.resolve(message.code);
    else if (message.type === "failed") this.exit.reject(new BridgeError(message.message, message.details));
    else if (message.type === "connected") {
      this.server = message.server;
      this.connected.resolve(true);
    }
  }
}
