import { closeSync, existsSync, lstatSync, openSync, readdirSync, readSync } from "node:fs";
import { join, posix, sep } from "node:path";
import { BridgeError, usageError } from "../../base/errors.ts";
import { TEMPORARY_PREFIX } from "../../base/files.ts";
import { toEntry } from "../../sync/local/entry.ts";
import { ROOT } from "../../sync/paths.ts";
import { SPECIAL_FILE } from "../listing.ts";
import { type Here, isAgent, isInProject, localTargetGuard, realPathOf } from "../local-paths.ts";
import { checkCount, checkName, type Entry, nameOf, type Source } from "./source.ts";

const BLOCK_BYTES = 1 << 20;

function* blocksOf(file: string, size: number): Generator<Buffer> {
  const descriptor = openSync(file, "r");
  try {
    for (let left = size; left > 0; ) {
      const block = Buffer.allocUnsafe(Math.min(left, BLOCK_BYTES));
      const length = readSync(descriptor, block);
      if (length === 0) return;
      left -= length;
      yield block.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

function scan(real: string): Pick<Source, "skipped"> & { entries: Entry[] } {
  const entries: Entry[] = [];
  const skipped: Source["skipped"] = [];
  const visit = (path: string): void => {
    checkName(real, path);
    const file = join(real, path);
    const entry = toEntry(path, file, lstatSync(file));
    if (entry) checkCount(real, entries.push(entry));
    else skipped.push({ path, reason: SPECIAL_FILE });
    if (entry?.kind !== "folder") return;
    for (const name of readdirSync(file).sort()) if (!name.startsWith(TEMPORARY_PREFIX)) visit(posix.join(path, name));
  };
  visit(ROOT);
  return { entries, skipped };
}

/** No ignore rule applies: all that is named is copied. A symlink is followed only if it is named itself. */
export async function localSource(here: Here, typed: string): Promise<Source> {
  const real = realPathOf(here, typed);
  if (!existsSync(real)) {
    throw new BridgeError(`${real} does not exist.`, {
      code: "not_found",
      hint: "Name a file or a folder. For one on a server, write TARGET:PATH.",
    });
  }
  const { entries, skipped } = scan(real);
  if (entries.length === 0) throw usageError(`Cannot copy ${real}: ${SPECIAL_FILE}.`, "Name a file or a folder.");
  const guard = isAgent(here) ? localTargetGuard(here) : undefined;
  for (const { path } of entries) guard?.(join(real, path));

  async function* content(files: Entry[]): AsyncGenerator<Buffer> {
    for (const { path, size } of files) {
      for (const block of blocksOf(join(real, path), size)) {
        // Ctrl-C, and other calls of an MCP server, get their turn only between those of the event loop.
        if (block.length === BLOCK_BYTES) await new Promise(setImmediate);
        here.caller.signal.throwIfAborted();
        yield block;
      }
    }
  }
  const hashed: Source["entries"] = [];
  for (const entry of entries) {
    const hasher = new Bun.CryptoHasher("sha256");
    if (entry.kind === "file") for await (const block of content([entry])) hasher.update(block);
    hashed.push({ ...entry, hash: hasher.digest("hex") });
  }
  return {
    label: real,
    real,
    server: undefined,
    name: nameOf(typed.replaceAll(sep, "/"), real.replaceAll(sep, "/")),
    entries: hashed,
    skipped,
    concerns: isInProject(here, real) ? [] : [`${real} is outside the project`],
    approvedBy: undefined,
    content,
  };
}
