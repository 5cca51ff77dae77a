import { BridgeError, usageError } from "../../base/errors.ts";
import type { LocalEntry } from "../../sync/local/entry.ts";
import { ROOT } from "../../sync/paths.ts";
import type { Context } from "../../transport/context.ts";

/** Its path starts at what is copied, which itself is `ROOT`. */
export type Entry = Pick<LocalEntry, "path" | "kind" | "size" | "mode" | "mtimeMs" | "linkTarget">;

/** With the SHA-256 of its first `size` bytes if it is a file. */
export interface HashedEntry extends Entry {
  hash: string;
}

/** What is copied, as it was when it was listed. Of a file that grows, such as a log, that much is copied. */
export interface Source {
  /** `TARGET:PATH` or a local path, with symlinks resolved. */
  label: string;
  real: string;
  /** The server that it is on. */
  server: Context | undefined;
  /** Its name inside a destination that is a folder. `ROOT` for the content of a folder. */
  name: string;
  /** A folder comes before what it holds. */
  entries: HashedEntry[];
  skipped: { path: string; reason: string }[];
  /** Why an agent needs a yes to copy it. */
  concerns: string[];
  /** Who let an agent have it, secrets and all. */
  approvedBy: string | undefined;
  /** The first `size` bytes of each file, one after another. */
  content(files: Entry[]): AsyncGenerator<Buffer>;
}

const MOST_ENTRIES = 200_000;

export const isFolder = ({ entries }: Source): boolean => entries[0]?.kind === "folder";

/** As for cp, `dist/.` is what the folder holds, and a symlink that is named lends its own name. */
export function nameOf(typed: string, real: string): string {
  const [last, realLast] = [typed, real].map((path) => path.replace(/\/+$/, "").split("/").at(-1));
  return (last === ".." || last === "~" ? realLast : last) || ROOT;
}

export function checkCount(label: string, count: number): void {
  if (count <= MOST_ENTRIES) return;
  throw usageError(`${label} holds more than ${MOST_ENTRIES} files.`, "Copy it in parts, or as an archive.");
}

export function checkName(label: string, path: string): void {
  if (!path.includes("\ufffd")) return;
  throw usageError(`The name ${path} in ${label} is not UTF-8. Nothing was copied.`, "Rename it, or copy an archive.");
}

export function copyError(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "copy_failed", hint });
}

/** Cuts a source's content into its files, which must be read in the order given. */
class SourceReader {
  private readonly chunks: AsyncGenerator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(
    private readonly source: Source,
    files: Entry[],
  ) {
    this.chunks = source.content(files);
  }

  /** Throws at the file's end unless it has the hash that it was listed with. An empty `hash` is not checked. */
  async read({ path, size, hash }: HashedEntry, use: (block: Buffer) => unknown): Promise<void> {
    const hasher = new Bun.CryptoHasher("sha256");
    let left = size;
    while (left > 0) {
      const next = this.rest.length > 0 ? { value: this.rest } : await this.chunks.next();
      if (!next.value) break;
      const block: Buffer = next.value.subarray(0, left);
      this.rest = next.value.subarray(block.length);
      left -= block.length;
      hasher.update(block);
      await use(block);
    }
    if (left === 0 && (hash === "" || hasher.digest("hex") === hash)) return;
    const file = path === ROOT ? this.source.label : `${this.source.label}/${path}`;
    throw copyError(
      `${file} changed while it was read, or did not arrive whole. Nothing was copied.`,
      "Try again. Stop what writes to it first, or use `db backup` for a database.",
    );
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }
}

export async function withReader<T>(
  source: Source,
  files: Entry[],
  work: (reader: SourceReader) => Promise<T>,
): Promise<T> {
  const reader = new SourceReader(source, files);
  try {
    return await work(reader);
  } finally {
    await reader.close();
  }
}
