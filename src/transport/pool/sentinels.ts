import { SENTINEL_BYTE } from "./scripts.ts";

const NOTHING: Buffer = Buffer.alloc(0);
const NEWLINE = 0x0a;

/** Takes a session's sentinels out of a stream of output, wherever its chunks happen to be cut. */
export class SentinelScanner {
  private readonly start: Buffer;
  /** The end of the last chunk, which may be the start of a sentinel. */
  private held = NOTHING;
  /** How much of `held` was given out all the same. */
  private released = 0;

  constructor(
    token: string,
    private readonly onData: (data: Buffer) => void,
    private readonly onSentinel: (text: string) => void,
  ) {
    this.start = Buffer.concat([Buffer.of(SENTINEL_BYTE), Buffer.from(token)]);
  }

  /** True while so few bytes are held back that they may well be output. */
  get inDoubt(): boolean {
    return this.held.length > this.released && this.held.length < 4;
  }

  push(chunk: Buffer): void {
    let rest = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    for (;;) {
      const found = rest.indexOf(this.start);
      const dataEnd = found < 0 ? this.possibleStart(rest) : found;
      if (dataEnd > this.released) this.onData(rest.subarray(this.released, dataEnd));
      this.released = Math.max(this.released - dataEnd, 0);
      const sentinelEnd = found < 0 ? -1 : rest.indexOf(NEWLINE, found);
      if (sentinelEnd < 0) {
        this.held = rest.subarray(dataEnd);
        return;
      }
      this.released = 0;
      this.onSentinel(rest.toString("latin1", found + this.start.length, sentinelEnd).trim());
      rest = rest.subarray(sentinelEnd + 1);
    }
  }

  /** Gives out what is in doubt. */
  release(): void {
    if (!this.inDoubt) return;
    this.onData(this.held.subarray(this.released));
    this.released = this.held.length;
  }

  private possibleStart(data: Buffer): number {
    for (let at = Math.max(data.length - this.start.length + 1, 0); at < data.length; at++) {
      if (data[at] === SENTINEL_BYTE && data.subarray(at).equals(this.start.subarray(0, data.length - at))) return at;
    }
    return data.length;
  }
}
