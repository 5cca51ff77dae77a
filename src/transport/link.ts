import type { Socket, SocketHandler } from "bun";

const HEADER_BYTES = 5;
/** The topic of JSON messages. The others carry streams. */
const MESSAGES = 0;

/** Frames are put together here, so that a bulk transfer makes no garbage on its way out. */
let scratch = Buffer.alloc(0);

type Listener = (payload: Buffer) => void;

/**
 * A local socket between two processes of one build. A frame is a topic byte, a 32-bit length and a payload.
 * It never stops reading, so that it always notices its peer's end: streams limit themselves (`keeper/streams.ts`).
 */
export class Link<Incoming, Outgoing> {
  isClosed = false;
  private readonly closing = Promise.withResolvers<undefined>();
  readonly closed = this.closing.promise;
  private readonly listeners: (Listener | undefined)[] = [];
  /** Frames that came before their listener. */
  private readonly early: Buffer[][] = [];
  private readonly unsent: Uint8Array[] = [];
  private partial: Buffer | undefined;

  constructor(private readonly socket: Socket<unknown>) {}

  /** Whether all that was written is with the other side, and stays there even if this process dies. */
  get isThrough(): boolean {
    return !this.isClosed && this.unsent.length === 0;
  }

  send(message: Outgoing): void {
    this.write(MESSAGES, Buffer.from(JSON.stringify(message)));
  }

  onMessage(listener: (message: Incoming) => void): void {
    this.on(MESSAGES, (payload) => listener(JSON.parse(payload.toString())));
  }

  write(topic: number, payload: Uint8Array): void {
    if (this.isClosed) return;
    const size = HEADER_BYTES + payload.length;
    if (scratch.length < size) scratch = Buffer.allocUnsafe(size);
    scratch[0] = topic;
    scratch.writeUInt32BE(payload.length, 1);
    scratch.set(payload, HEADER_BYTES);
    const written = this.unsent.length > 0 ? 0 : Math.max(this.socket.write(scratch.subarray(0, size)), 0);
    if (written < size) this.unsent.push(Buffer.from(scratch.subarray(written, size)));
  }

  on(topic: number, listener: Listener): void {
    this.listeners[topic] = listener;
    for (const payload of this.early[topic]?.splice(0) ?? []) listener(payload);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.socket.terminate();
    this.closing.resolve(undefined);
  }

  private flush(): void {
    for (let frame = this.unsent[0]; frame; frame = this.unsent[0]) {
      const written = this.socket.write(frame);
      if (written < frame.length) {
        this.unsent[0] = frame.subarray(Math.max(written, 0));
        return;
      }
      this.unsent.shift();
    }
  }

  private receive(chunk: Buffer): void {
    const { partial } = this;
    // Only the frame that was cut in two is copied.
    const missing =
      partial && partial.length >= HEADER_BYTES
        ? HEADER_BYTES + partial.readUInt32BE(1) - partial.length
        : chunk.length;
    if (partial) this.split(Buffer.concat([partial, chunk.subarray(0, missing)]));
    if (!partial || missing < chunk.length) this.split(partial ? chunk.subarray(missing) : chunk);
  }

  private split(bytes: Buffer): void {
    let rest = bytes;
    while (rest.length >= HEADER_BYTES && rest.length >= HEADER_BYTES + rest.readUInt32BE(1)) {
      const topic = rest[0] ?? MESSAGES;
      const payload = rest.subarray(HEADER_BYTES, HEADER_BYTES + rest.readUInt32BE(1));
      rest = rest.subarray(HEADER_BYTES + payload.length);
      const listener = this.listeners[topic];
      if (listener) listener(payload);
      else this.early[topic] = [...(this.early[topic] ?? []), payload];
    }
    this.partial = rest.length > 0 ? rest : undefined;
  }

  private static handlers<In, Out>(opened: (link: Link<In, Out>) => void): SocketHandler<Link<In, Out>> {
    return {
      open(socket): void {
        socket.data = new Link(socket);
        opened(socket.data);
      },
      data: (socket, chunk) => socket.data.receive(chunk),
      drain: (socket) => socket.data.flush(),
      close: (socket) => socket.data?.close(),
      error: (socket) => socket.data?.close(),
    };
  }

  /** Undefined when nothing listens there. */
  static connect<In, Out>(path: string): Promise<Link<In, Out> | undefined> {
    return new Promise((resolve) => {
      Bun.connect({ unix: path, socket: Link.handlers<In, Out>(resolve) }).catch(() => resolve(undefined));
    });
  }

  static listen<In, Out>(path: string, accept: (link: Link<In, Out>) => void): { stop(): void } {
    return Bun.listen({ unix: path, socket: Link.handlers(accept) });
  }
}
