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

export interface CachedState extends KnownState {
  /** What the server's handshake says if nothing there has changed. */
  digest: string | undefined;
  /** For each of the ledger's paths that held the ledger's version in the project too. */
  stamps: ByPath<number>;
  /** Of ignore rules that leave out none of the stamped files. */
  rulesKey: string | undefined;
}
