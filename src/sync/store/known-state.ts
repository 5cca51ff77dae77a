import type { Signature } from "../signature.ts";
import type { ByPath } from "./by-path.ts";
import type { Ledger } from "./ledger/ledger.ts";

/** What we know of a server. */
export interface KnownState {
  ledger: Ledger;
  /** The signature of the ledger's own file; empty where there is none. */
  ledgerSignature: string;
  /** For each of the ledger's paths that was seen to hold the ledger's version. */
  signatures: ByPath<Signature>;
  /** Those whose signature does not yet prove their content. */
  racy: Set<string>;
  root: Signature;
}

/** The project's `shared` paths that a sync had no reason to send. The ledger has none of them. */
export interface SharedState {
  /** Those that the server had. */
  present: string[];
  /** Those that it lacked, and is not to get while it has the others: what is behind a link, and journals. */
  withheld: string[];
}

export interface CachedState extends KnownState {
  shared?: SharedState | undefined;
  /** What the server's handshake says if nothing there has changed. */
  digest: string | undefined;
  /** For each of the ledger's paths that held the ledger's version in the project too. */
  stamps: ByPath<number>;
  /** Of ignore rules that leave out none of the stamped files. */
  rulesKey: string | undefined;
}
