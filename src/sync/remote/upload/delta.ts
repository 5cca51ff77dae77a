import type { Chunks } from "./chunks.ts";

/** Each piece costs the server two processes, so the shortest reuses beyond this many are sent instead. */
const MOST_REUSES = 200;

/** A stretch of the new file. */
export interface Piece {
  /** Where the old file has the same bytes; undefined for bytes that must be sent. */
  reuse: number | undefined;
  offset: number;
  length: number;
}

function merged(pieces: Iterable<Piece>): Piece[] {
  const result: Piece[] = [];
  for (const piece of pieces) {
    const last = result.at(-1);
    if (last && piece.reuse === (last.reuse === undefined ? undefined : last.reuse + last.length)) {
      last.length += piece.length;
    } else {
      result.push({ ...piece });
    }
  }
  return result;
}

function* matches(old: Chunks, current: Chunks): Generator<Piece> {
  const starts = new Float64Array(old.length / 2);
  const firstWithHash = new Map<number, number>();
  for (let index = 0, offset = 0; index < starts.length; offset += old[index++ * 2] as number) {
    starts[index] = offset;
    const hash = old[index * 2 + 1] as number;
    if (!firstWithHash.has(hash)) firstWithHash.set(hash, index);
  }
  let following = 0;
  for (let at = 0, offset = 0; at < current.length; at += 2) {
    const [length = 0, hash = 0] = [current[at], current[at + 1]];
    // Among equal chunks, such as a run of zeros, the next in line keeps the stretch whole.
    const index = old[following * 2 + 1] === hash ? following : firstWithHash.get(hash);
    if (index !== undefined) following = index + 1;
    yield { reuse: index === undefined ? undefined : starts[index], offset, length };
    offset += length;
  }
}

/** How to build the current file out of the old one; undefined when they share nothing. */
export function deltaOf(old: Chunks, current: Chunks): Piece[] | undefined {
  const pieces = merged(matches(old, current));
  const reuses = pieces.filter(({ reuse }) => reuse !== undefined).sort((one, other) => other.length - one.length);
  for (const piece of reuses.slice(MOST_REUSES)) piece.reuse = undefined;
  return reuses.length > 0 ? merged(pieces) : undefined;
}
