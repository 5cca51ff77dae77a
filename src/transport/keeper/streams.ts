import type { Link } from "../link.ts";
import type { Sink } from "../transport.ts";

/** A sender may be this far ahead of its reader. */
const WINDOW_BYTES = 1024 * 1024;
const STEP_BYTES = WINDOW_BYTES / 4;
const FRAME_BYTES = 64 * 1024;
/** Frames that wait and are smaller than this in all are read as one, and so cross the network as one packet. */
const JOINED_BYTES = 16 * 1024;
const END: Buffer = Buffer.alloc(0);

type AnyLink = Pick<Link<never, never>, "write" | "on" | "closed" | "isClosed">;

/** The sending end of a stream. An empty frame is its end. Once the link has closed, it drops what it is given. */
export class Sender implements Sink {
  private credit = WINDOW_BYTES;
  private isEnded = false;
  private readonly waiting: { bytes: Uint8Array; done: (() => void) | undefined }[] = [];

  constructor(
    private readonly link: AnyLink,
    private readonly topic: number,
  ) {
    link.on(topic + 1, (payload) => {
      this.credit += payload.readUInt32BE();
      this.flush();
    });
    void link.closed.then(() => this.flush());
  }

  write(chunk: Uint8Array | string, done?: () => void): boolean {
    if (this.isEnded || chunk.length === 0) done?.();
    else this.waiting.push({ bytes: typeof chunk === "string" ? Buffer.from(chunk) : chunk, done });
    this.flush();
    return this.waiting.length === 0;
  }

  end(last: Uint8Array | string = END, done?: () => void): void {
    if (this.isEnded) return void done?.();
    this.write(last);
    this.isEnded = true;
    this.waiting.push({ bytes: END, done });
    this.flush();
  }

  private flush(): void {
    const { link, waiting } = this;
    for (let next = waiting[0]; next && (this.credit > 0 || link.isClosed); next = waiting[0]) {
      const part = next.bytes.subarray(0, FRAME_BYTES);
      link.write(this.topic, part);
      this.credit -= part.length;
      next.bytes = next.bytes.subarray(part.length);
      if (next.bytes.length === 0) waiting.shift()?.done?.();
    }
  }
}

/** The receiving end. `cutOff` ends it early. Without that, a closed link never looks like the end of the data. */
export class Receiver implements AsyncIterableIterator<Buffer> {
  private readonly frames: Buffer[] = [];
  private unread = 0;
  private owed = 0;
  private isEnded = false;
  private isDropping = false;
  private wake: (() => void) | undefined;

  constructor(
    private readonly link: AnyLink,
    private readonly topic: number,
    cutOff?: Promise<unknown>,
  ) {
    link.on(topic, (payload) => this.receive(payload));
    void cutOff?.then(() => this.receive(END));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Buffer, undefined>> {
    const { frames } = this;
    while (frames.length === 0 && !this.isEnded) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    const value = frames.length > 1 && this.unread <= JOINED_BYTES ? Buffer.concat(frames.splice(0)) : frames.shift();
    if (!value) return { done: true, value };
    this.unread -= value.length;
    this.grant(value.length);
    return { done: false, value };
  }

  /** A reader that has left must not hold the sender up. */
  async return(): Promise<IteratorResult<Buffer, undefined>> {
    this.isDropping = true;
    this.frames.length = 0;
    this.grant(this.unread);
    this.receive(END);
    return { done: true, value: undefined };
  }

  private receive(payload: Buffer): void {
    if (payload.length === 0) this.isEnded = true;
    else if (this.isDropping) this.grant(payload.length);
    else if (!this.isEnded) {
      this.frames.push(payload);
      this.unread += payload.length;
    }
    this.wake?.();
  }

  private grant(bytes: number): void {
    this.owed += bytes;
    if (this.owed < STEP_BYTES) return;
    const payload = Buffer.allocUnsafe(4);
    payload.writeUInt32BE(this.owed);
    this.owed = 0;
    this.link.write(this.topic + 1, payload);
  }
}
