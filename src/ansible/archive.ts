import { createReadStream, createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { BridgeError } from "../base/errors.ts";
import type { LocalEntry } from "../sync/local/entry.ts";
import { END_OF_ARCHIVE, header, padding } from "../sync/remote/upload/tar.ts";

async function* members(root: string, entries: LocalEntry[]): AsyncGenerator<Buffer> {
  for (const { path, kind, mode, linkTarget, ...entry } of entries) {
    const size = kind === "file" ? entry.size : 0;
    yield* header({ name: path, kind, mode: mode & 0o755, size, ...(linkTarget && { target: linkTarget }) });
    let read = 0;
    for await (const chunk of kind === "file" ? createReadStream(join(root, path)) : []) {
      read += chunk.length;
      yield chunk;
    }
    if (read !== size)
      throw new BridgeError(`${path} changed during the export.`, { code: "file_changed", hint: "Export again." });
    yield padding(size);
  }
  yield END_OF_ARCHIVE;
}

/** Writes a tar.gz with no times or owners, so that the same files always add the same to `digest`. */
export function writeArchive(
  file: string,
  root: string,
  entries: LocalEntry[],
  digest: Bun.CryptoHasher,
): Promise<void> {
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of members(root, entries)) {
      digest.update(chunk);
      if (chunk.length > 0) yield chunk;
    }
  }
  return pipeline(hashed, createGzip(), createWriteStream(file));
}
