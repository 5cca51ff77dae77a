import { BridgeError, errnoOf } from "../../base/errors.ts";
import type { DesiredEntry, RemoteSnapshot } from "../model.ts";
import { type Chunks, LARGE_BYTES, readLarge, readSmall } from "../remote/upload/chunks.ts";
import { sizeOf } from "../signature.ts";
import { outlinesOf } from "../store/by-path.ts";
import type { Cache } from "../store/cache/cache.ts";
import type { CachedState } from "../store/known-state.ts";
import { contentOf, FOLDER, fileVersion, isExecutable, isFile, linkVersion, type Version } from "../version.ts";
import { startsWithShebang } from "./entry.ts";
import type { LocalEntry } from "./scan.ts";

/** An edit in the same tick of the file system's clock as the one before it would leave the same times. */
const TICK_MS = { fine: 20, coarse: 2000 };

/** A file went or changed between the scan and the read, so the sync must look again. */
export class ProjectMoved extends Error {
  constructor(readonly path: string) {
    super(`${path} changed while it was being read`);
  }
}

const { xxHash32, murmur32v3 } = Bun.hash;
const stampParts = new Float64Array(4);

function stampOf({ size, mtimeMs, ctimeMs, ino }: LocalEntry): number {
  stampParts[0] = size;
  stampParts[1] = mtimeMs;
  stampParts[2] = ctimeMs;
  stampParts[3] = ino;
  // 53 bits, and no BigInt to allocate.
  return xxHash32(stampParts) * 2 ** 21 + (murmur32v3(stampParts) >>> 11);
}

/** The project's contents. A file is read only when its stamp is new, and its hash then kept for the next sync. */
export class LocalFiles {
  readonly freshChunks = new Map<string, Chunks>();
  private readonly buffer = Buffer.allocUnsafe(LARGE_BYTES);
  private readonly learned = new Map<string, { stamp: number; hash: string }>();

  constructor(
    private readonly root: string,
    private readonly cache: Cache,
    private readonly cached: CachedState | undefined,
    private readonly signal: AbortSignal,
  ) {}

  /** The files that were read, and whose stamps are therefore new. */
  get learnedPaths(): string[] {
    return [...this.learned.keys()];
  }

  /** The stamp that a path had here while it held this version. */
  stampFor(path: string, version: Version): number | undefined {
    const learned = this.learned.get(path);
    if (learned) return learned.hash === contentOf(version) ? learned.stamp : undefined;
    return this.cached?.ledger.files.get(path) === version ? this.cached.stamps.get(path) : undefined;
  }

  chunksOf(version: Version | undefined): Chunks | undefined {
    const hash = version && isFile(version) && contentOf(version);
    return hash ? (this.freshChunks.get(hash) ?? this.cache.loadChunks(hash)) : undefined;
  }

  /** The entries that may no longer be as the cached ledger has them. */
  touched(entries: LocalEntry[], { ledger, stamps }: CachedState): LocalEntry[] {
    const versions = outlinesOf(ledger.files);
    return entries.filter((entry) => {
      const version = versions.get(entry.path);
      if (entry.kind === "folder") return version !== FOLDER;
      const stamp = stamps.get(entry.path);
      return !isFile(version) || stamp !== stampOf(entry) || isExecutable(version) !== ((entry.mode & 0o100) !== 0);
    });
  }

  /** Windows has no executable bit. There the server's stands, and a new file gets it if it is a script. */
  private countsAsExecutable(entry: LocalEntry, found: Version | undefined): boolean {
    try {
      return isFile(found) ? isExecutable(found) : entry.kind === "file" && startsWithShebang(this.pathOf(entry));
    } catch {
      // Sending it will say why it cannot be read.
      return false;
    }
  }

  /** Reads only the files that may equal the server's or be sent as a patch. The others get their version when sent. */
  async desiredEntries(entries: LocalEntry[], server: RemoteSnapshot): Promise<DesiredEntry[]> {
    const desiredEntries: DesiredEntry[] = [];
    for (const entry of entries) {
      const { path, kind, size } = entry;
      const executable =
        process.platform === "win32"
          ? this.countsAsExecutable(entry, server.versions.get(path))
          : (entry.mode & 0o100) !== 0;
      const desired: DesiredEntry = {
        path,
        kind,
        executable,
        version: this.knownVersion(entry, executable),
        source: { entry },
      };
      desiredEntries.push(desired);
      if (desired.version !== undefined) continue;
      const found = server.versions.get(path);
      if (!isFile(found)) continue;
      const sameSize = sizeOf(server.signatures.get(path) ?? "") === size;
      if (size < LARGE_BYTES) {
        if (sameSize) desired.version = fileVersion(executable, this.read(entry).hash);
      } else if (sameSize || this.chunksOf(found)) {
        desired.version = fileVersion(executable, await this.stream(entry, () => new Promise(setImmediate)));
      }
    }
    return desiredEntries;
  }

  /** An entry's version, which is read if that has not been needed yet. */
  async versionOf({ version, executable, source: { entry } }: DesiredEntry): Promise<Version | undefined> {
    if (version !== undefined || !entry) return version;
    const hash =
      entry.size < LARGE_BYTES ? this.read(entry).hash : await this.stream(entry, () => new Promise(setImmediate));
    return fileVersion(executable, hash);
  }

  pathOf({ path }: LocalEntry): string {
    return `${this.root}/${path}`;
  }

  /** A small file. Its content is lent until the next call. */
  read(entry: LocalEntry): { content: Buffer; hash: string } {
    const readAt = Date.now();
    try {
      const content = readSmall(this.pathOf(entry), entry.size, this.buffer);
      if (!content) throw new ProjectMoved(entry.path);
      const hash = Bun.SHA256.hash(content, "hex");
      this.learn(entry, hash, readAt);
      return { content, hash };
    } catch (error) {
      throw this.explain(entry, error);
    }
  }

  /** Lends a large file to `use` block by block, and gives its hash. */
  async stream(entry: LocalEntry, use: (block: Buffer) => Promise<unknown>): Promise<string> {
    const readAt = Date.now();
    const digest = await readLarge(this.pathOf(entry), entry.size, (block) => {
      this.signal.throwIfAborted();
      return use(block);
    }).catch((error) => Promise.reject(this.explain(entry, error)));
    if (!digest) throw new ProjectMoved(entry.path);
    this.freshChunks.set(digest.hash, digest.chunks);
    this.learn(entry, digest.hash, readAt);
    return digest.hash;
  }

  explain({ path }: LocalEntry, error: unknown): unknown {
    const errno = errnoOf(error);
    if (errno === undefined) return error;
    if (["ENOENT", "ENOTDIR", "EISDIR"].includes(errno)) return new ProjectMoved(path);
    return new BridgeError(`Cannot read ${path} (${errno}), so no file was changed on the server.`, {
      code: "unreadable",
      hint: "Make it readable, or ignore it.",
    });
  }

  private knownVersion(entry: LocalEntry, executable: boolean): Version | undefined {
    if (entry.kind !== "file") return entry.kind === "folder" ? FOLDER : linkVersion(entry.linkTarget ?? "");
    const stamp = stampOf(entry);
    const learned = this.learned.get(entry.path);
    if (learned?.stamp === stamp) return fileVersion(executable, learned.hash);
    if (this.cached?.stamps.get(entry.path) !== stamp) return undefined;
    const version = this.cached.ledger.files.get(entry.path) as Version;
    return isExecutable(version) === executable ? version : fileVersion(executable, contentOf(version));
  }

  private learn(entry: LocalEntry, hash: string, readAt: number): void {
    const tick = entry.ctimeMs % 1000 === 0 ? TICK_MS.coarse : TICK_MS.fine;
    if (Math.abs(readAt - entry.ctimeMs) > tick) this.learned.set(entry.path, { stamp: stampOf(entry), hash });
  }
}
