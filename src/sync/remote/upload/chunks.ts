import { closeSync, fstatSync, openSync, readSync } from "node:fs";

/** From this size on, a file is streamed rather than read whole, and a change to it is sent as a patch. */
export const LARGE_BYTES = 512 * 1024;

const SHORTEST = 8 * 1024;
const LONGEST = 64 * 1024;
/** Thirteen bits, so a cut comes on average 8 kB past the shortest. */
const CUT_MASK = 0xfff80000 | 0;
const BLOCK_BYTES = 2 * 1024 * 1024;

/** A length and a hash for each piece of a file. The content decides where it is cut, so an insert shifts no cut. */
export type Chunks = Float64Array;

export interface Digest {
  hash: string;
  chunks: Chunks;
}

const GEAR = Int32Array.from({ length: 256 }, (_, byte) => Bun.hash.xxHash32(Uint8Array.of(byte)));

function nextCut(bytes: Buffer, start: number, end: number): number {
  const limit = Math.min(start + LONGEST, end);
  let rolling = 0;
  for (let at = start + SHORTEST; at < limit; at++) {
    rolling = ((rolling << 1) + (GEAR[bytes[at] as number] as number)) | 0;
    if ((rolling & CUT_MASK) === 0) return at + 1;
  }
  return limit;
}

function fill(file: number, buffer: Buffer, length: number, position: number): number {
  let filled = 0;
  for (let got = 1; got > 0 && filled < length; filled += got) {
    got = readSync(file, buffer, filled, length - filled, position + filled);
  }
  return filled;
}

/** Reads a whole file into `buffer`, so that many files leave no garbage. Undefined if it has outgrown that. */
export function readSmall(path: string, size: number, buffer: Buffer): Buffer | undefined {
  const file = openSync(path, "r");
  try {
    // A read that gives just the size that the scan saw has reached the end.
    const first = readSync(file, buffer, 0, buffer.length, 0);
    const length = first === size ? size : fill(file, buffer, buffer.length, 0);
    return length < buffer.length ? buffer.subarray(0, length) : undefined;
  } finally {
    closeSync(file);
  }
}

/**
 * Reads `size` bytes in one pass and constant memory, lending each block to `use`. Undefined if the file was written
 * to meanwhile, since what was read may then be a mix of two versions.
 */
export async function readLarge(
  path: string,
  size: number,
  use: (block: Buffer) => Promise<unknown>,
): Promise<Digest | undefined> {
  const file = openSync(path, "r");
  try {
    const before = fstatSync(file);
    if (before.size !== size) return undefined;
    const buffer = Buffer.allocUnsafe(BLOCK_BYTES);
    const hasher = new Bun.CryptoHasher("sha256");
    const chunks: number[] = [];
    for (let position = 0; position < size; ) {
      const length = Math.min(BLOCK_BYTES, size - position);
      if (fill(file, buffer, length, position) < length) return undefined;
      const lastStart = position + length === size ? length - 1 : length - LONGEST;
      let start = 0;
      while (start <= lastStart) {
        const cut = nextCut(buffer, start, length);
        chunks.push(cut - start, Number(Bun.hash.wyhash(buffer.subarray(start, cut)) >> 11n));
        start = cut;
      }
      hasher.update(buffer.subarray(0, start));
      await use(buffer.subarray(0, start));
      position += start;
    }
    if (fstatSync(file).ctimeMs !== before.ctimeMs) return undefined;
    return { hash: hasher.digest("hex"), chunks: Float64Array.from(chunks) };
  } finally {
    closeSync(file);
  }
}

/** Lends `use` the bytes of each range, with zeros past the file's end. */
export async function readRanges(
  path: string,
  ranges: { offset: number; length: number }[],
  use: (block: Buffer) => Promise<unknown>,
): Promise<void> {
  const file = openSync(path, "r");
  try {
    const buffer = Buffer.allocUnsafe(BLOCK_BYTES);
    for (const { offset, length } of ranges) {
      for (let done = 0; done < length; done += BLOCK_BYTES) {
        const block = buffer.subarray(0, Math.min(BLOCK_BYTES, length - done));
        await use(block.fill(0, fill(file, block, block.length, offset + done)));
      }
    }
  } finally {
    closeSync(file);
  }
}
