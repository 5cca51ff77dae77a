import type { LocalEntry } from "./local/entry.ts";
import { parentOf, ROOT } from "./paths.ts";
import type { DataKind } from "./shared/kinds.ts";
import type { IsShared } from "./shared/match.ts";
import type { Signature } from "./signature.ts";
import type { ByPath } from "./store/by-path.ts";
import type { Ledger, LedgerRecord } from "./store/ledger/ledger.ts";
import type { Author, Stamped } from "./store/ledger/provenance.ts";
import type { Earlier } from "./store/ledger/undo.ts";
import { FOLDER, type Kind, type Version } from "./version.ts";

/** The server as it is, as far as we have looked. A path that is missing here is missing there. */
export interface RemoteSnapshot {
  versions: ByPath<Version>;
  signatures: ByPath<Signature>;
  /** Their signature is too fresh to prove their content: an edit in the same clock tick would not change it. */
  racy: Set<string>;
  root: Signature;
}

/** The signature of the nearest folder above `path` that the server has. */
export function enclosingSignature(snapshot: RemoteSnapshot, path: string): Signature {
  const parent = parentOf(path);
  if (parent === ROOT) return snapshot.root;
  return (
    (snapshot.versions.get(parent) === FOLDER && snapshot.signatures.get(parent)) ||
    enclosingSignature(snapshot, parent)
  );
}

/** What a path should hold. */
export interface DesiredEntry {
  path: string;
  kind: Kind;
  executable: boolean;
  /** Undefined for a file that certainly differs from the server's, until it is read to be sent. */
  version: Version | undefined;
  source: {
    entry?: LocalEntry;
    /** Gives the content of an `entry` that is not the project's. */
    read?: (write: (block: Uint8Array) => Promise<void>) => Promise<void>;
    earlier?: Earlier;
    content?: Uint8Array;
    mode?: number | undefined;
  };
  /** By default the ledger takes the result for ours. It can instead `drop` the path, or `keep` what it says of it. */
  claim?: "drop" | "keep" | undefined;
}

/** `backups` hold the server's versions of the project's files. `displaced` is for what exists nowhere else. */
export type BackupKind = "backups" | "displaced";

export interface FileChange {
  path: string;
  found: Version | undefined;
  /** Undefined for a removal. */
  desired: DesiredEntry | undefined;
  /** A removal that has to come before a desired entry can be placed. */
  inTheWay?: boolean;
  backup: BackupKind | undefined;
}

/** docs/keeping.md says what each means. */
export type KeepReason =
  DataKind | "shared" | "link" | "changed_repeatedly" | "holds_kept" | "edited" | "pulled" | "not_sent";

/** A path that stays as the server has it, although the project has it otherwise or not at all. */
export interface Kept {
  path: string;
  reason: KeepReason;
}

/** Each path once, with its later reason. */
export function mergeKept(earlier: Kept[], later: Kept[]): Kept[] {
  return [...new Map([...earlier, ...later].map((each) => [each.path, each])).values()];
}

/** What the three sides do not show. Most of it is looked up only for the paths that are in doubt. */
export interface Evidence {
  /** What `pull` brought here. */
  pulled: Map<string, Version>;
  /** By their content, at either end. */
  kinds: Map<string, DataKind>;
  /** Links on the server that lead to a folder. */
  folderLinks: Set<string>;
  appFolders: Set<string>;
  /** The server's version is in another project's ledger. With who synced it, unless that was this checkout. */
  otherProjects: Map<string, Stamped | undefined>;
  /** This checkout has had the version that another one synced. */
  seen: Set<string>;
}

export interface Plan {
  /** With `notes` applied. */
  ledger: Ledger;
  /** Records that come before the changes. */
  notes: LedgerRecord[];
  snapshot: RemoteSnapshot;
  changes: FileChange[];
  /** Records that come after the changes, and only if those are made. */
  closing: LedgerRecord[];
  kept: Kept[];
  /** The changes that are not made because of what is kept. */
  withheld: FileChange[];
  /** Whether a rollback is to take the changes back. */
  journaled: boolean;
  /** A deploy's plan. If that fails, it is the server's latest edits that must come back. */
  deploying?: boolean | undefined;
  author?: Author | undefined;
}

export interface SyncPlan extends Plan {
  /** Gone here, and to be left on the server. */
  stale: string[];
  /** The changed paths where another checkout has synced something that this one has never had. */
  rivals: Map<string, Stamped>;
  /** Files and links that are equal at both ends. */
  unchanged: number;
}

/** The part of the project that one sync is about. */
export interface SyncScope {
  /** Whether a path that is gone here is this sync's concern. */
  covers(path: string): boolean;
  isIgnored(path: string, isFolder: boolean): boolean;
  /** Undefined where the target shares nothing. */
  isShared?: IsShared | undefined;
}

export interface SyncIntent {
  /** What goes from the server: nothing, what we uploaded and is now gone here, or all that is not here. */
  remove: "nothing" | "uploaded" | "mirror";
  /** Files just deleted here. The server's copy counts as ours if it has this content, whoever put it there. */
  deleted?: { path: string; content: Uint8Array }[] | undefined;
  /** Files just edited here, with what they held before. */
  replaced?: { path: string; content: Uint8Array }[] | undefined;
  /** Replaces what would be kept as the server's own, but for `shared` paths. */
  overwrite?: boolean | undefined;
  /** The sync is a deploy's first step. */
  deploying?: boolean | undefined;
}
