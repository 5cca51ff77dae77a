import { BridgeError } from "../../../base/errors.ts";
import { FOLDER, type Version } from "../../version.ts";
import { outlinesOf } from "../by-path.ts";
import { applyRecord, type DeployLabel, type Ledger, type LedgerRecord, labelOf } from "./ledger.ts";
import { loadProvenance, type StoredProvenance, storeProvenance } from "./provenance.ts";
import { type Earlier, Undo } from "./undo.ts";

/** Of the ledger, the summary and the lock. */
export const STORE_VERSION = 1;

interface StoredUndo {
  added: string[];
  replaced: [string, Earlier][];
}

interface StoredLedger extends Pick<Ledger, "rollingBack" | "bare" | "attempted"> {
  v: number;
  paths: string[];
  versions: Version[];
  /** 1.0.0 neither writes nor reads it. */
  provenance?: StoredProvenance;
  unfinished: [string, Version | null][];
  pending: StoredUndo;
  deploys: (DeployLabel & { undo: StoredUndo | null })[];
}

/** What `status` shows, stored apart so that it need not fetch the ledger. */
export interface Summary {
  v: number;
  deploy: DeployLabel | null;
  changed: number;
}

function storeUndo({ added, replaced }: Undo): StoredUndo {
  return { added: [...added.keys()], replaced: [...replaced] };
}

function loadUndo({ added, replaced }: StoredUndo): Undo {
  return new Undo(new Map(added.map((path) => [path, true])), new Map(replaced));
}

export function toStored(ledger: Ledger): StoredLedger {
  const { files, rollingBack, bare, attempted } = ledger;
  return {
    v: STORE_VERSION,
    paths: [...files.keys()],
    versions: [...files.values()],
    provenance: storeProvenance(ledger.provenance),
    unfinished: [...ledger.unfinished],
    pending: storeUndo(ledger.pending),
    deploys: ledger.deploys.map((deploy) => ({ ...deploy, undo: deploy.undo && storeUndo(deploy.undo) })),
    rollingBack,
    bare,
    attempted,
  };
}

function fromStored(snapshot: StoredLedger): Ledger {
  const { paths, versions, rollingBack, bare, attempted } = snapshot;
  const files = new Map<string, Version>();
  paths.forEach((path, index) => void files.set(path, versions[index] as Version));
  return {
    files,
    provenance: loadProvenance(snapshot.provenance),
    unfinished: new Map(snapshot.unfinished),
    pending: loadUndo(snapshot.pending),
    deploys: snapshot.deploys.map((deploy) => ({ ...deploy, undo: deploy.undo && loadUndo(deploy.undo) })),
    rollingBack,
    bare,
    attempted,
    length: 0,
  };
}

export function lastDeploy({ deploys }: Ledger): DeployLabel | null {
  const last = deploys.at(-1);
  return last ? labelOf(last) : null;
}

export function summaryOf(ledger: Ledger): Summary {
  const { added, replaced } = ledger.pending;
  const outlines = outlinesOf(ledger.files);
  let changed = [...replaced.values()].filter(({ version }) => version !== FOLDER).length;
  added.forEach((_, path) => {
    if (outlines.get(path) !== FOLDER) changed++;
  });
  return { v: STORE_VERSION, deploy: lastDeploy(ledger), changed };
}

function parseLine<T>(line: string): T | undefined {
  try {
    return JSON.parse(line) as T;
  } catch {
    return undefined;
  }
}

/** Paths from the server end up in `rm` and `mv`, so each must stay under the root. */
function hasSoundPaths({ files, unfinished, pending, deploys }: Ledger): boolean {
  const lists = [files.keys(), unfinished.keys(), pending.paths(), ...deploys.map(({ undo }) => undo?.paths() ?? [])];
  return lists.every((paths) => paths.every((path: string) => !/(^|\/)\.{0,2}(\/|$)|\0/.test(path)));
}

/**
 * A snapshot, then one record a line. A line that a full disk cut short is skipped, since nothing was done on the
 * strength of it. Undefined for a ledger that cannot be read at all.
 */
export function parseLedger(text: string): Ledger | undefined {
  const [first = "", ...rest] = text.split("\n");
  const snapshot = parseLine<StoredLedger>(first);
  if (typeof snapshot?.v === "number" && snapshot.v > STORE_VERSION) {
    throw new BridgeError("A newer remote-bridge has synced to this folder, and this one cannot read its records.", {
      code: "newer_format",
      hint: "Upgrade remote-bridge on this machine.",
    });
  }
  if (snapshot?.v !== STORE_VERSION) return undefined;
  try {
    const ledger = fromStored(snapshot);
    let torn = false;
    for (const line of rest.filter(Boolean)) {
      const record = parseLine<LedgerRecord>(line);
      if (record && !(torn && record.type === "done")) applyRecord(ledger, record);
      torn = !record;
    }
    return hasSoundPaths(ledger) ? ledger : undefined;
  } catch {
    return undefined;
  }
}
