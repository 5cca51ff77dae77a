import type { ByPath } from "./by-path.ts";
import type { Ledger } from "./ledger/ledger.ts";
import type { Signature } from "./signature.ts";

/** What we believe of a server. */
export interface Belief {
  ledger: Ledger;
  /** The signature of the ledger's own file; empty where there is none. */
  mark: string;
  /** For each of the ledger's paths that was seen to hold the ledger's version. */
  signatures: ByPath<Signature>;
  /** Those whose signature does not yet prove their content. */
  unsettled: Set<string>;
  root: Signature;
}

export interface Remembered extends Belief {
  /** What the server's greeting says if nothing there has changed. */
  digest: string | undefined;
  /** For each of the ledger's paths that held the ledger's version in the project too. */
  stamps: ByPath<number>;
  /** Of ignore rules that leave out none of the stamped files. */
  rulesKey: string | undefined;
}
