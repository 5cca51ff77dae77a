import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writePrivate } from "../../../base/files.ts";
import { keyOf, statePath } from "../../../base/folders.ts";
import { foldersOf } from "../../../config/folders.ts";
import type { Context } from "../../../transport/context.ts";
import type { Chunks } from "../../remote/upload/chunks.ts";
import { contentOf, type Version } from "../../version.ts";
import type { CachedState, KnownState } from "../known-state.ts";
import { applyRecord, type Ledger, type LedgerRecord } from "../ledger/ledger.ts";
import { expectedDigest, Table } from "./table.ts";

/** In the folder's name, so that two versions of the program never touch each other's files. */
const FORMAT = "v2";
const CHECKSUM_LENGTH = 16;
/** Beyond so many records and paths, `latest` is folded into a new `table`. */
const MOST_AMENDMENTS = 200;

/** How a known state differs from the one that was loaded. */
export interface Amendment {
  records: LedgerRecord[];
  /** Those whose signature or stamp may have changed. */
  paths: string[];
}

/** The small file, which is all that a sync of a few files writes. */
interface Latest extends Pick<CachedState, "digest" | "root" | "rulesKey" | "shared"> {
  /** The checksum of the large file that this amends. */
  table: string;
  length: number;
  /** `ledgerSignature` and `racy`, under their stored names. */
  mark: string;
  unsettled: string[];
  records: LedgerRecord[];
  /** "" and 0 mean unknown. */
  paths: [path: string, signature: string, stamp: number][];
}

/** A mapped file costs no fresh memory, which is most of the time of reading one. Ours are only ever replaced whole. */
function mapOrRead(path: string): Buffer {
  try {
    const { buffer, byteOffset, length } = Bun.mmap(path, { shared: false });
    return Buffer.from(buffer, byteOffset, length);
  } catch {
    return readFileSync(path);
  }
}

function checksum(body: string | Uint8Array): string {
  return Bun.hash(body).toString(16).padStart(CHECKSUM_LENGTH, "0");
}

/** This machine's memory of one target. It only saves time: nothing in it is used before the server confirms it. */
export class Cache {
  private readonly folder: string;
  private loaded: Latest | undefined;

  constructor({ project, target }: Pick<Context, "project" | "target">) {
    const { host, port, user } = target;
    const { synced } = foldersOf(target);
    this.folder = statePath("sync", FORMAT, keyOf(project.root, project.name, host, port, user, synced));
  }

  load(): CachedState | undefined {
    const file = this.read("latest");
    const latest = file && (JSON.parse(file.body.toString()) as Latest);
    const stored = latest && this.read("table", mapOrRead);
    if (!stored || stored.checksum !== latest.table) return undefined;
    const table = new Table(stored.body);
    const [ledger, signatures, stamps] = [table.ledger(), table.signatures(), table.stamps()];
    for (const [path, signature, stamp] of latest.paths) {
      if (signature) signatures.set(path, signature);
      else signatures.delete(path);
      if (stamp) stamps.set(path, stamp);
      else stamps.delete(path);
    }
    for (const record of latest.records) applyRecord(ledger, record);
    this.loaded = latest;
    const { mark: ledgerSignature, digest, root, length, rulesKey } = latest;
    return {
      ledger: { ...ledger, length },
      // No server gives this signature, so the ledger is fetched afresh.
      ledgerSignature: table.isComplete ? ledgerSignature : "incomplete",
      digest: table.isComplete ? digest : undefined,
      shared: latest.shared,
      root,
      signatures,
      stamps,
      rulesKey,
      racy: new Set(latest.unsettled),
    };
  }

  save(
    known: KnownState & Pick<CachedState, "rulesKey" | "shared">,
    stampOf: (path: string, version: Version) => number | undefined,
    amendment?: Amendment,
  ): void {
    const { ledger, signatures, ledgerSignature, root, rulesKey, shared } = known;
    const stampAt = (path: string, version = ledger.files.get(path)): number =>
      (version && stampOf(path, version)) || 0;
    const head = { mark: ledgerSignature, root, rulesKey, shared, length: ledger.length, unsettled: [...known.racy] };
    const before = amendment && this.loaded;
    const records = before ? [...before.records, ...amendment.records] : [];
    const paths = new Set(before ? [...before.paths.map(([path]) => path), ...amendment.paths] : []);
    if (before && records.length + paths.size <= MOST_AMENDMENTS) {
      const rows = [...paths].map((path): Latest["paths"][number] => [path, signatures.get(path) ?? "", stampAt(path)]);
      const latest: Latest = { ...head, digest: expectedDigest(known), table: before.table, records, paths: rows };
      this.write("latest", Buffer.from(JSON.stringify(latest)));
      return;
    }
    const { parts, digest } = Table.encode(known, stampAt);
    const latest: Latest = { ...head, digest, table: this.write("table", ...parts), records: [], paths: [] };
    this.write("latest", Buffer.from(JSON.stringify(latest)));
  }

  loadChunks(hash: string): Chunks | undefined {
    const body = this.read(join("chunks", hash))?.body;
    return body && new Float64Array(new Uint8Array(body).buffer);
  }

  /** Adds the chunk lists that are of the ledger's files, and drops the rest. */
  saveChunks(fresh: Map<string, Chunks>, { files }: Ledger): void {
    const current = new Set(files.values().map(contentOf));
    const wanted = [...fresh].filter(([hash]) => current.has(hash));
    for (const [hash, chunks] of wanted) this.write(join("chunks", hash), new Uint8Array(chunks.buffer));
    if (wanted.length === 0) return;
    const folder = join(this.folder, "chunks");
    for (const name of readdirSync(folder)) if (!current.has(name)) rmSync(join(folder, name), { force: true });
  }

  private read(
    name: string,
    load: (path: string) => Buffer = readFileSync,
  ): { checksum: string; body: Buffer } | undefined {
    try {
      const bytes = load(join(this.folder, name));
      const file = { checksum: bytes.toString("latin1", 0, CHECKSUM_LENGTH), body: bytes.subarray(CHECKSUM_LENGTH) };
      return file.checksum === checksum(file.body) ? file : undefined;
    } catch {
      return undefined;
    }
  }

  /** Gives the checksum. */
  private write(name: string, ...parts: Uint8Array[]): string {
    const bytes = Buffer.concat([Buffer.alloc(CHECKSUM_LENGTH), ...parts]);
    const sum = checksum(bytes.subarray(CHECKSUM_LENGTH));
    bytes.write(sum);
    writePrivate(join(this.folder, name), bytes);
    return sum;
  }
}
