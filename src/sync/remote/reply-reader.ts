const SEPARATOR = 0x1e;
const NEWLINE = 0x0a;

/** Cuts one of a session's outputs at the lines that end its replies. */
export class ReplyReader {
  private readonly chunks: AsyncIterator<Buffer>;
  private readonly marker: Buffer;
  private rest: Buffer = Buffer.alloc(0);

  constructor(stream: AsyncIterable<Buffer>, tag: string) {
    this.chunks = stream[Symbol.asyncIterator]();
    this.marker = Buffer.from(`\x1e${tag} `);
  }

  /** Hands the next reply to `sink` as it comes, and gives its status; undefined if the output ended first. */
  async next(sink: (chunk: Buffer) => unknown): Promise<string | undefined> {
    for (;;) {
      const start = this.rest.indexOf(this.marker);
      const passed = start < 0 ? this.lengthBeforePartialMarker() : start;
      if (passed > 0) await sink(this.rest.subarray(0, passed));
      this.rest = this.rest.subarray(passed);
      const end = start < 0 ? -1 : this.rest.indexOf(NEWLINE);
      if (end >= 0) {
        const status = this.rest.toString("latin1", this.marker.length, end);
        this.rest = this.rest.subarray(end + 1);
        return status;
      }
      const { done, value } = await this.chunks.next();
      if (done) return undefined;
      this.rest = this.rest.length === 0 ? value : Buffer.concat([this.rest, value]);
    }
  }

  private lengthBeforePartialMarker(): number {
    const last = this.rest.lastIndexOf(SEPARATOR);
    return last >= 0 && this.rest.length - last < this.marker.length ? last : this.rest.length;
  }
}
