import { type Script, sh } from "../../../base/shell.ts";
import { GZIP } from "../scripts/words.ts";
import type { PendingReply, SyncSession } from "../session.ts";
import { BLOCK, END_OF_ARCHIVE, hasOneBlock, header, type Member, padding, paddingLength, writeBlock } from "./tar.ts";

/** Frames start small, to get the link busy, and grow, since each costs the server a process. */
const FIRST_FRAME_BYTES = 128 * 1024;
const LARGEST_FRAME_BYTES = 2 * 1024 * 1024;
/** The server passes a frame on piece by piece, so that it unpacks while the rest is on its way. */
const PIECE_BYTES = 32 * 1024;
/** A frame of a large file that goes as it is may be this share of what has gone, which bounds what `abandon` must fill. */
const OPEN_FRAME_SHARE = 1 / 16;
/** After each frame in a row that did not shrink, one more goes as it is, up to so many. */
const MOST_UNTRIED_FRAMES = 7;

const NOTHING: Uint8Array = Buffer.alloc(0);

/** Thrown where the server has stopped reading. Its reason is in the reply. */
export class UploadRefused extends Error {}

/**
 * Any failure ends the shell, as the rest of the archive is still on its way. BusyBox's tar applies an ordinary user's
 * umask in spite of `-p`; the stage itself is private, and every folder that leaves it has its mode in the archive.
 */
function unpackScript(compressed: boolean): Script {
  return sh`open_stage && frames | ${compressed ? sh`${GZIP} -dc |` : []} (umask 0; unset TAR_OPTIONS; exec tar -xmpof - -C "$stage") && [ -f "$stage/end" ] ||
[ -f "$stage/abandoned" ] || exit 1`;
}

/** A tar archive on its way into the session's stage, in parts that are compressed one by one. */
export class Upload {
  readonly pendingReply: PendingReply;
  private buffer = Buffer.allocUnsafe(FIRST_FRAME_BYTES);
  private room = FIRST_FRAME_BYTES;
  private filled = 0;
  /** What did not fill a piece, and so starts the next frame. */
  private rest: Uint8Array = NOTHING;
  private untried = 0;
  private misses = 0;
  /** What the server still expects of a frame that is sent block by block. */
  private owed = 0;

  constructor(
    private readonly session: SyncSession,
    private readonly compressed: boolean,
  ) {
    this.pendingReply = session.send(unpackScript(compressed));
  }

  /** Adds a member. A promise, when given, must be awaited: most calls give none, which keeps small files cheap. */
  add(member: Member, content: Uint8Array = NOTHING): Promise<void> | undefined {
    const start = this.filled + BLOCK;
    const end = start + content.length + paddingLength(content.length);
    if (end > this.room || !hasOneBlock(member))
      return this.write([...header(member), content, padding(content.length)]);
    writeBlock(this.buffer, this.filled, member).set(content, start);
    this.buffer.fill(0, start + content.length, end);
    this.filled = end;
    return undefined;
  }

  /** Adds a member whose content `fill` passes on piece by piece. */
  async stream<T>(member: Member, fill: (write: (block: Uint8Array) => Promise<void>) => Promise<T>): Promise<T> {
    await this.write(header(member));
    const { size = 0 } = member;
    const isDirect = !this.compressed && size > LARGEST_FRAME_BYTES;
    const result = await fill(isDirect ? await this.directWriter(size) : async (block) => this.write([block]));
    await this.write([padding(size)]);
    return result;
  }

  /** Stops at any point, and leaves the session ready for another try. */
  async abandon(): Promise<void> {
    const zeros = Buffer.alloc(Math.min(this.owed, LARGEST_FRAME_BYTES));
    for (; this.owed > 0; this.owed -= zeros.length) await this.session.feed(zeros.subarray(0, this.owed));
    await this.session.feed("abandon\n");
  }

  async end(): Promise<void> {
    await this.write([...header({ name: "end", kind: "file", mode: 0o600 }), END_OF_ARCHIVE]);
    await this.flush(true);
  }

  private async feed(...parts: (Uint8Array | string)[]): Promise<void> {
    if (!(await this.session.feed(...parts))) throw new UploadRefused();
  }

  /** Passes `size` bytes on as they come. A frame is announced before its bytes are read, so it can be of any length. */
  private async directWriter(size: number): Promise<(block: Uint8Array) => Promise<void>> {
    await this.flush();
    if (this.rest.length > 0) await this.feed(`${this.rest.length} 1\n`, this.rest);
    this.rest = NOTHING;
    let done = 0;
    return async (block) => {
      for (let part = block; part.length > 0; ) {
        if (this.owed === 0) {
          const length = Math.min(Math.max(done * OPEN_FRAME_SHARE, LARGEST_FRAME_BYTES), size - done);
          const piece = Math.min(length, 2 * PIECE_BYTES);
          const pieces = Math.floor(length / piece);
          this.owed = piece * pieces;
          await this.feed(`${piece} ${pieces}\n`);
        }
        const taken = part.subarray(0, this.owed);
        this.owed -= taken.length;
        done += taken.length;
        part = part.subarray(taken.length);
        await this.feed(Buffer.from(taken));
      }
    };
  }

  private write(parts: Uint8Array[]): Promise<void> | undefined {
    for (const [index, part] of parts.entries()) {
      const taken = Math.min(part.length, this.room - this.filled);
      this.buffer.set(taken === part.length ? part : part.subarray(0, taken), this.filled);
      this.filled += taken;
      if (taken < part.length)
        return this.flush().then(() => this.write([part.subarray(taken), ...parts.slice(index + 1)]));
    }
    return undefined;
  }

  async flush(isLast = false): Promise<void> {
    // An empty frame would end the archive.
    if (this.filled === 0) return;
    const level = this.untried-- > 0 ? 0 : 2;
    const bytes = this.buffer.subarray(0, this.filled);
    const part = this.compressed ? Bun.gzipSync(bytes, { level }) : Buffer.from(bytes);
    if (level > 0) {
      this.misses = part.length > this.filled * 0.95 ? this.misses + 1 : 0;
      this.untried = Math.min(this.misses, MOST_UNTRIED_FRAMES);
    }
    this.filled = 0;
    this.room = Math.min(this.room * 2, LARGEST_FRAME_BYTES);
    if (!isLast && this.buffer.length < this.room) this.buffer = Buffer.allocUnsafe(LARGEST_FRAME_BYTES);
    await this.feed(...this.framed(part, isLast));
  }

  /** As the server's `frames` reads it: a line with the size and the number of pieces, then the pieces. */
  private framed(part: Uint8Array, isLast: boolean): (Uint8Array | string)[] {
    const { rest } = this;
    const length = rest.length + part.length;
    const pieces = Math.max(Math.floor(length / PIECE_BYTES), 1);
    const size = isLast && pieces === 1 ? length : Math.min(length, PIECE_BYTES);
    const taken = pieces * size - rest.length;
    this.rest = part.subarray(taken);
    const frame = [`${size} ${pieces}\n`, rest, part.subarray(0, taken)];
    if (isLast && this.rest.length > 0) frame.push(`${this.rest.length} 1\n`, this.rest);
    return isLast ? [...frame, "0\n"] : frame;
  }
}
