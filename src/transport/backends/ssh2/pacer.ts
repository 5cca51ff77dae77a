import { Writable } from "node:stream";
import type { Client } from "ssh2";

const SLICE_BYTES = 32 * 1024;
/** The start of each channel never waits: it holds the script. */
const UNPACED_BYTES = 64 * 1024;
const FIRST_WINDOW_BYTES = 256 * 1024;
/** How long other work may have to wait behind an upload, on top of the round trip. */
const QUEUE_MS = 300;
const IDLE_MS = 1000;

/** ssh2's own way to send a keepalive, which it does not export. Replies come in the order of the requests. */
interface Internals {
  _protocol: { ping(): void };
  _callbacks: (() => void)[];
}

/**
 * A channel's window lets 2 MB queue up on the way, and on a slow link all else waits behind that. This keeps only as
 * much in flight as the link carries in a moment. The reply to a keepalive shows that all before it has arrived.
 */
export class Pacer {
  private window = FIRST_WINDOW_BYTES;
  private sent = 0;
  private probed = 0;
  private arrived = 0;
  private sentAt = 0;
  private fastestMs = Number.POSITIVE_INFINITY;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly client: Client,
    private readonly isAlive: () => boolean,
  ) {}

  paced(channel: Writable): Writable {
    let written = 0;
    const write = (chunk: Buffer, done: () => void): void => {
      if (written >= UNPACED_BYTES && this.sent - this.arrived >= this.window && this.isAlive()) {
        this.waiting.push(() => write(chunk, done));
        return;
      }
      const slice = chunk.subarray(0, Math.max(this.window - (this.sent - this.arrived), SLICE_BYTES));
      written += slice.length;
      channel.write(slice, () => {
        this.count(slice.length);
        if (slice.length < chunk.length) write(chunk.subarray(slice.length), done);
        else done();
      });
    };
    return new Writable({
      write: (chunk: Buffer, _encoding, done) => write(chunk, done),
      final(done): void {
        channel.end();
        done();
      },
    });
  }

  private count(bytes: number): void {
    const now = performance.now();
    // What was too little to probe has long arrived, and must not pass for the link's speed.
    if (now - this.sentAt > IDLE_MS && this.probed === this.arrived) this.arrived = this.probed = this.sent;
    this.sentAt = now;
    this.sent += bytes;
    if (this.sent - this.probed < this.window / 4 || !this.isAlive()) return;
    const { sent, arrived } = this;
    this.probed = sent;
    const { _protocol: protocol, _callbacks: callbacks } = this.client as unknown as Internals;
    callbacks.push(() => this.acknowledge(sent, sent - arrived, performance.now() - now));
    protocol.ping();
  }

  private acknowledge(upTo: number, inFlight: number, ms: number): void {
    this.arrived = upTo;
    this.fastestMs = Math.min(this.fastestMs, ms);
    const allowedMs = this.fastestMs + QUEUE_MS;
    const fitting = Math.floor((inFlight * allowedMs) / Math.max(ms, 1));
    const window = ms < allowedMs ? Math.max(this.window, fitting) : fitting;
    this.window = Math.min(Math.max(window, SLICE_BYTES), 64 * FIRST_WINDOW_BYTES);
    // A smaller window may be full of bytes that no probe follows yet.
    this.count(0);
    for (const resume of this.waiting.splice(0)) resume();
  }
}
