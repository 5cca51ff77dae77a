import { FOLDER, type Version } from "../../version.ts";
import { type ByPath, copyOf } from "../by-path.ts";
import {
  type Author,
  copyProvenance,
  loadProvenance,
  type Missed,
  noteWrite,
  type Origin,
  type Provenance,
  setCheckout,
} from "./provenance.ts";
import { type Earlier, Undo } from "./undo.ts";

/** How many healthy deploys can be taken back. */
const KEPT_DEPLOYS = 5;

export interface DeployLabel {
  id: string;
  /** ISO 8601. */
  time: string;
  /** user@machine. */
  by: string;
  /** The git commit that the project was at, and whether its files differed from that. */
  commit?: string;
  dirty?: boolean;
}

export interface DeployRecord extends DeployLabel {
  /** What a rollback to it runs. The ledger only carries it, and 1.0.0 recorded none. */
  steps?: unknown;
}

export interface Deploy extends DeployRecord {
  /** Leads to the deploy before. Null once that is out of reach. */
  undo: Undo | null;
}

/** One project's history in one folder of a server. It is stored there, as the records that lead to it. */
export interface Ledger {
  /** What we sent, or found equal to the project's. */
  files: ByPath<Version>;
  provenance: Provenance;
  /** What an interrupted change was about to do. Each of these paths is as in `files`, or as here. */
  unfinished: Map<string, Version | null>;
  /** Leads back to the last healthy deploy. */
  pending: Undo;
  /** Healthy deploys, oldest first. */
  deploys: Deploy[];
  /** A rollback began, and has not yet run all of its steps. */
  rollingBack: boolean;
  /** The folder was empty at first, so there is nothing to return to before the first deploy. */
  bare: boolean;
  /** A deploy has been tried. */
  attempted: boolean;
  /** Records since the snapshot that the stored ledger starts with. */
  length: number;
}

export type Versions = [path: string, version: Version | null][];

export type LedgerRecord =
  /** Written before the files move, with `done` after. */
  | { type: "change"; before: [string, Earlier | null][]; after: Versions; author?: Author | undefined }
  | { type: "done" }
  /** What was found to be so, without any change to the server. With an author, it is what that checkout has too. */
  | { type: "track"; files: Versions; author?: Author | undefined }
  /** What was learned of who made the paths' versions. */
  | { type: "provenance"; origins: [string, Origin][]; edits: [string, number][] }
  /** All that a checkout has missed. */
  | { type: "checkout"; keys: string[]; missed: Missed[] }
  /** Paths that are now ignored, which not even a rollback may touch. */
  | { type: "forget"; paths: string[] }
  | { type: "attempt" }
  | ({ type: "deploy" } & DeployRecord)
  /** With `back`, the last deploy itself is being taken back. */
  | { type: "rollback"; back: boolean }
  | { type: "rolled_back" };

export function labelOf({ id, time, by, commit, dirty }: DeployLabel): DeployLabel {
  return { id, time, by, ...(commit !== undefined && { commit, dirty: dirty === true }) };
}

export function emptyLedger(bare: boolean): Ledger {
  const flags = { rollingBack: false, bare, attempted: false, provenance: loadProvenance() };
  return { files: new Map(), unfinished: new Map(), pending: new Undo(), deploys: [], ...flags, length: 0 };
}

function untrack({ files, provenance }: Ledger, path: string): void {
  files.delete(path);
  provenance.origins.delete(path);
  provenance.edits.delete(path);
}

/** The files and links among `versions` that differ from the ledger's. */
function differing({ files }: Ledger, versions: Versions): string[] {
  return versions.flatMap(([path, version]) => {
    const old = files.get(path) ?? null;
    return old === version || [old, version].every((each) => each === null || each === FOLDER) ? [] : path;
  });
}

function track(ledger: Ledger, versions: Iterable<Versions[number]>): void {
  const { origins } = ledger.provenance;
  for (const [path, version] of versions) {
    if (version === null) untrack(ledger, path);
    else {
      if (ledger.unfinished.get(path) === version) origins.delete(path);
      else if (ledger.files.get(path) !== version) origins.set(path, "found");
      ledger.files.set(path, version);
    }
    // Back as it was: this keeps the journal from growing with files that come and go.
    const earlier = ledger.pending.get(path);
    if (earlier !== undefined && (earlier?.version ?? null) === version) ledger.pending.delete(path);
  }
  ledger.unfinished = new Map();
}

function forget(ledger: Ledger, paths: string[]): void {
  const without = (undo: Undo): Undo => {
    const rest = undo.copy();
    for (const path of paths) rest.delete(path);
    return rest;
  };
  for (const path of paths) untrack(ledger, path);
  ledger.pending = without(ledger.pending);
  ledger.deploys = ledger.deploys.map((deploy) => ({ ...deploy, undo: deploy.undo && without(deploy.undo) }));
}

/** Where plain syncs built the whole project up, the first deploy returns to what they left rather than to nothing. */
function attempt(ledger: Ledger): void {
  const { files, pending } = ledger;
  if (!ledger.attempted && files.size > 0 && files.keys().every((path) => pending.added.has(path))) {
    ledger.pending = new Undo(new Map(), pending.replaced);
    ledger.bare = false;
  }
  ledger.attempted = true;
}

function deploy(ledger: Ledger, label: DeployRecord): void {
  const { deploys, pending } = ledger;
  // The same files again are no new point to return to, and must not push an older one out.
  const same = pending.size === 0 ? deploys.pop() : undefined;
  const reachable = pending.size > 0 && (deploys.length > 0 || !ledger.bare);
  deploys.push({ ...label, undo: same ? same.undo : reachable ? pending : null });
  if (deploys.length > KEPT_DEPLOYS + 1) deploys.shift();
  if (deploys.length > KEPT_DEPLOYS) deploys[0] = { ...(deploys[0] as Deploy), undo: null };
  ledger.pending = new Undo();
  ledger.rollingBack = false;
}

export function applyRecord(ledger: Ledger, record: LedgerRecord): void {
  ledger.length++;
  switch (record.type) {
    case "change":
      for (const [path, earlier] of record.before) ledger.pending.set(path, earlier);
      ledger.unfinished = new Map(record.after);
      // A rollback has no author, and is nobody's newer work.
      if (record.author || !ledger.rollingBack)
        noteWrite(ledger.provenance, record.author, () => differing(ledger, record.after));
      break;
    case "done":
      track(ledger, ledger.unfinished);
      break;
    case "track":
      if (record.author) noteWrite(ledger.provenance, record.author, () => differing(ledger, record.files));
      track(ledger, record.files);
      break;
    case "provenance":
      for (const [path, origin] of record.origins) ledger.provenance.origins.set(path, origin);
      for (const [path, count] of record.edits) ledger.provenance.edits.set(path, count);
      break;
    case "checkout":
      setCheckout(ledger.provenance, record.keys, { missed: record.missed });
      break;
    case "forget":
      forget(ledger, record.paths);
      break;
    case "attempt":
      attempt(ledger);
      break;
    case "deploy":
      deploy(ledger, { ...labelOf(record), steps: record.steps });
      break;
    case "rollback":
      if (record.back) ledger.pending = ledger.deploys.pop()?.undo?.copy() ?? new Undo();
      ledger.rollingBack = true;
      break;
    case "rolled_back":
      ledger.pending = new Undo();
      ledger.rollingBack = false;
  }
}

/** The ledger as it will be after `records`. The given one stays as it is. */
export function advanced(ledger: Ledger, records: LedgerRecord[]): Ledger {
  if (records.length === 0) return ledger;
  const { files, pending, deploys } = ledger;
  const keepsFiles = records.every(({ type }) => type === "deploy" || type === "attempt");
  const next = {
    ...ledger,
    files: keepsFiles ? files : copyOf(files),
    provenance: keepsFiles ? ledger.provenance : copyProvenance(ledger.provenance),
    pending: pending.copy(),
    deploys: [...deploys],
  };
  for (const record of records) applyRecord(next, record);
  return next;
}

/** The folders under `kept/` that a rollback may still need. */
export function keptFolders({ pending, deploys }: Ledger): Set<string> {
  const folders = new Set<string>();
  for (const undo of [pending, ...deploys.map((each) => each.undo)]) {
    for (const { kept } of undo?.replaced.values() ?? []) folders.add(kept);
  }
  return folders;
}
