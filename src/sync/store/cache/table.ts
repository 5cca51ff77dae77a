import { listingLine, type Signature } from "../../signature.ts";
import { FOLDER, type Version } from "../../version.ts";
import { type ByPath, type Column, Overlay, Rows } from "../by-path.ts";
import type { KnownState } from "../known-state.ts";
import type { DeployLabel, Ledger } from "../ledger/ledger.ts";
import type { Checkout, Origin, Provenance } from "../ledger/provenance.ts";
import { type Earlier, Undo } from "../ledger/undo.ts";
import { framedSections, SectionReader, Texts } from "./sections.ts";

interface StoredUndo {
  /** A 1 for each row that was added. Empty where there is none. */
  marks: string;
  marked: number;
  /** What was added, and has no row. */
  others: string[];
  replaced: [string, Earlier][];
}

interface StoredProvenance {
  /** For each row, the first letter of its origin or a space. Empty where there is none. */
  origins: string;
  count: number;
  edits: [string, number][];
  checkouts: Checkout[];
}

const ORIGINS: Record<string, Origin> = { f: "found", s: "server" };

interface Head extends Pick<Ledger, "rollingBack" | "bare" | "attempted"> {
  unfinished: [string, Version | null][];
  pending: StoredUndo;
  /** Missing in a table that 1.0.0 wrote. */
  provenance?: StoredProvenance;
  deploys: (DeployLabel & { undo: StoredUndo | null })[];
  /** The rows that have no signature. */
  unsigned: number[];
  stamped: number;
}

/** What `look_at_all` prints: first for files and links, then for folders. Each row has its line in one of the two. */
type Listing = readonly [files: Texts, folders: Texts];

function storeUndo({ added, replaced }: Undo, { files }: Ledger, paths: string[]): StoredUndo {
  const marked = added.size > 0 ? paths.map((path) => (added.has(path) ? 1 : 0)) : [];
  const count = marked.reduce((sum: number, mark) => sum + mark, 0);
  const others = count < added.size ? [...added.keys().filter((path) => !files.has(path))] : [];
  return { marks: marked.join(""), marked: count, others, replaced: [...replaced] };
}

function storeProvenance({ origins, edits, checkouts }: Provenance, paths: string[]): StoredProvenance {
  const letters = origins.size > 0 ? paths.map((path) => origins.get(path)?.[0] ?? " ") : [];
  const count = letters.filter((letter) => letter !== " ").length;
  return { origins: letters.join(""), count, edits: [...edits], checkouts };
}

function listingOf({ ledger, signatures }: KnownState): { listing: Listing; unsigned: number[] } {
  const [files, folders, unsigned]: [string[], string[], number[]] = [[], [], []];
  ledger.files.forEach((version, path) => {
    const signature = signatures.get(path);
    if (signature === undefined) unsigned.push(files.length);
    const line = signature === undefined ? "" : listingLine(path, signature);
    files.push(version === FOLDER ? "" : line);
    folders.push(version === FOLDER ? line : "");
  });
  return { listing: [Texts.of(files), Texts.of(folders)], unsigned };
}

function digestOfWhole({ listing: [files, folders], unsigned }: ReturnType<typeof listingOf>): string | undefined {
  return unsigned.length > 0 ? undefined : new Bun.SHA256().update(files.bytes).update(folders.bytes).digest("hex");
}

/** A ledger with its signatures and stamps, a row for each path, in a form that is used where it lies. */
export class Table implements Column<Version> {
  readonly rows: Rows;
  readonly size: number;
  private readonly head: Head;
  private readonly stampColumn: Float64Array;
  private readonly versions: Texts;
  private readonly listing: Listing;

  constructor(bytes: Buffer) {
    const reader = new SectionReader(bytes);
    this.head = JSON.parse(reader.bytes().toString()) as Head;
    const paths = reader.bytes().toString();
    this.rows = new Rows(paths === "" ? [] : paths.split("\0"));
    this.size = this.rows.paths.length;
    this.stampColumn = reader.numbers();
    this.versions = reader.texts();
    this.listing = [reader.texts(), reader.texts()];
  }

  /** `stampOf` gives 0 for a path without one. */
  static encode(
    known: KnownState,
    stampOf: (path: string, version: Version) => number,
  ): { parts: Uint8Array[]; digest: string | undefined } {
    const { ledger } = known;
    const { files, rollingBack, bare, attempted } = ledger;
    const [paths, versions]: [string[], Version[]] = [[], []];
    const stamps = new Float64Array(files.size);
    let stamped = 0;
    files.forEach((version, path) => {
      stamps[paths.length] = stampOf(path, version);
      if (stamps[paths.length]) stamped++;
      paths.push(path);
      versions.push(version);
    });
    const whole = listingOf(known);
    const head: Head = {
      rollingBack,
      bare,
      attempted,
      unfinished: [...ledger.unfinished],
      pending: storeUndo(ledger.pending, ledger, paths),
      deploys: ledger.deploys.map((each) => ({ ...each, undo: each.undo && storeUndo(each.undo, ledger, paths) })),
      provenance: storeProvenance(ledger.provenance, paths),
      unsigned: whole.unsigned,
      stamped,
    };
    const texts = [Texts.of(versions), ...whole.listing].flatMap(({ sections }) => sections);
    return {
      parts: framedSections([Buffer.from(JSON.stringify(head)), Buffer.from(paths.join("\0")), stamps, ...texts]),
      digest: ledger.unfinished.size > 0 ? undefined : digestOfWhole(whole),
    };
  }

  /** Whether it holds all that the server's ledger may. */
  get isComplete(): boolean {
    return this.head.provenance !== undefined;
  }

  at(row: number): Version {
    return this.versions.at(row);
  }

  ledger(): Ledger {
    const { rollingBack, bare, attempted, unfinished, pending, deploys } = this.head;
    return {
      files: new Overlay<Version>(this),
      provenance: this.loadProvenance(),
      unfinished: new Map(unfinished),
      pending: this.loadUndo(pending),
      deploys: deploys.map((each) => ({ ...each, undo: each.undo && this.loadUndo(each.undo) })),
      rollingBack,
      bare,
      attempted,
      length: 0,
    };
  }

  signatures(): Overlay<Signature> {
    const [files, folders] = this.listing;
    const at = (row: number): Signature | undefined => {
      const line = files.at(row) || folders.at(row);
      return line.slice(0, line.indexOf(" ./")) || undefined;
    };
    return new Overlay({ rows: this.rows, size: this.size - this.head.unsigned.length, at });
  }

  stamps(): Overlay<number> {
    return new Overlay({ rows: this.rows, size: this.head.stamped, at: (row) => this.stampColumn[row] || undefined });
  }

  outlines(): Column<Version> {
    return { rows: this.rows, size: this.size, at: (row) => this.versions.initialAt(row) };
  }

  /** Hashes the stored listing as it lies, but for the rows that have changed. */
  digest(files: Overlay<Version>, signatures: Overlay<Signature>): string | undefined {
    const changed = new Set([...files.changed.keys(), ...signatures.changed.keys(), ...this.head.unsigned]);
    const rows = [...changed].sort((left, right) => left - right);
    const hash = new Bun.SHA256();
    let isComplete = true;
    for (const [part, lines] of this.listing.entries()) {
      const add = (version: Version | undefined, path: string): void => {
        if (version === undefined || (version === FOLDER) !== (part === 1)) return;
        const signature = signatures.get(path);
        if (signature === undefined) isComplete = false;
        else hash.update(listingLine(path, signature));
      };
      let next = 0;
      for (const row of rows) {
        hash.update(lines.between(next, row));
        add(files.changed.has(row) ? files.changed.get(row) : this.at(row), this.rows.paths[row] as string);
        next = row + 1;
      }
      hash.update(lines.between(next, this.size));
      files.added.forEach(add);
    }
    return isComplete ? hash.digest("hex") : undefined;
  }

  private loadProvenance(): Provenance {
    const { origins = "", count = 0, edits = [], checkouts = [] } = this.head.provenance ?? {};
    const at = (row: number): Origin | undefined => ORIGINS[origins[row] ?? ""];
    return {
      origins: count > 0 ? new Overlay({ rows: this.rows, size: count, at }) : new Map(),
      edits: new Map(edits),
      checkouts,
    };
  }

  private loadUndo({ marks, marked, others, replaced }: StoredUndo): Undo {
    const at = (row: number): true | undefined => marks[row] === "1" || undefined;
    const added: ByPath<true> = marked > 0 ? new Overlay({ rows: this.rows, size: marked, at }) : new Map();
    for (const path of others) added.set(path, true);
    return new Undo(added, new Map(replaced));
  }
}

/** The digest of what `look_at_all` prints if the server is as believed. */
export function expectedDigest(known: KnownState): string | undefined {
  const { ledger, signatures } = known;
  const { files } = ledger;
  if (ledger.unfinished.size > 0) return undefined;
  const isStored =
    files instanceof Overlay && signatures instanceof Overlay && files.column.rows === signatures.column.rows;
  return isStored && files.column instanceof Table
    ? files.column.digest(files, signatures)
    : digestOfWhole(listingOf(known));
}
