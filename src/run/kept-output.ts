import type { OutputStream } from "../base/caller.ts";
import type { Fields } from "../base/errors.ts";

const KEPT_AT_EACH_END = 4 * 2 ** 20;

/** The start and the end of a stream. The end is a ring, so memory does not depend on how much passes. */
class Ends {
  private readonly start = Buffer.allocUnsafe(KEPT_AT_EACH_END);
  private readonly ring = Buffer.allocUnsafe(KEPT_AT_EACH_END);
  private total = 0;

  add(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length; ) {
      const offset = this.total % KEPT_AT_EACH_END;
      const piece = chunk.subarray(at, at + KEPT_AT_EACH_END - offset);
      (this.total < KEPT_AT_EACH_END ? this.start : this.ring).set(piece, offset);
      at += piece.length;
      this.total += piece.length;
    }
  }

  get omitted(): number {
    return Math.max(this.total - 2 * KEPT_AT_EACH_END, 0);
  }

  get text(): string {
    const { start, ring, total, omitted } = this;
    if (omitted === 0) return Buffer.concat([start, ring], total).toString();
    const oldest = total % KEPT_AT_EACH_END;
    return `${start}\n[${omitted} bytes left out]\n${Buffer.concat([ring.subarray(oldest), ring.subarray(0, oldest)])}`;
  }
}

/** A command's output, for `--json`. */
export class KeptOutput {
  private readonly streams = { stdout: new Ends(), stderr: new Ends() };

  readonly output = async (stream: OutputStream, chunk: Uint8Array): Promise<void> => this.streams[stream].add(chunk);

  get fields(): Fields {
    const { stdout, stderr } = this.streams;
    return { stdout: stdout.text, stderr: stderr.text, omitted_bytes: stdout.omitted + stderr.omitted };
  }
}
