import { chmodSync, closeSync, mkdirSync, openSync, readFileSync, readSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { errnoOf } from "./errors.ts";
import { rename } from "./rename.ts";

/** Files being written carry this prefix, and are never synced. */
export const TEMPORARY_PREFIX = ".remote-bridge-tmp-";

export function temporaryBeside(path: string): string {
  return join(dirname(path), TEMPORARY_PREFIX + crypto.randomUUID().slice(0, 8));
}

export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if (errnoOf(error) === "ENOENT" || errnoOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

function readChunk(descriptor: number, buffer: Buffer): Buffer {
  for (;;) {
    try {
      return Buffer.from(buffer.subarray(0, readSync(descriptor, buffer)));
    } catch (error) {
      if (errnoOf(error) === "EOF") return Buffer.alloc(0);
      if (errnoOf(error) !== "EAGAIN") throw error;
      Bun.sleepSync(5);
    }
  }
}

/** Reads a file or a pipe to its end. Undefined as soon as it holds more than `limit` bytes. */
export function readAtMost(descriptor: number, limit: number): Buffer | undefined {
  const buffer = Buffer.allocUnsafe(1 << 16);
  const chunks: Buffer[] = [];
  let size = 0;
  for (let chunk = readChunk(descriptor, buffer); chunk.length > 0; chunk = readChunk(descriptor, buffer)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) return undefined;
  }
  return Buffer.concat(chunks);
}

/** `readAtMost`, for a path. */
export function readFileAtMost(path: string, limit: number): Buffer | undefined {
  const descriptor = openSync(path, "r");
  try {
    return readAtMost(descriptor, limit);
  } finally {
    closeSync(descriptor);
  }
}

/** Why a file that the user named could not be read. Undefined for an error that is not the operating system's. */
export function whyUnreadable(error: unknown): string | undefined {
  const errno = errnoOf(error);
  return { ENOENT: "there is no such file", EISDIR: "it is a folder" }[errno ?? ""] ?? errno;
}

/** Readers see the old content or the new, never a part. Without `mode`, the umask decides. */
export function writeAtomically(path: string, content: Uint8Array | string, mode?: number): void {
  const staged = temporaryBeside(path);
  try {
    writeFileSync(staged, content, { flag: "wx", mode });
    if (mode !== undefined) chmodSync(staged, mode);
    rename(staged, path);
  } catch (error) {
    rmSync(staged, { force: true });
    throw error;
  }
}

/** Writes a file that only this user can read, and the folders above it. */
export function writePrivate(path: string, content: Uint8Array | string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  writeAtomically(path, content, 0o600);
}
