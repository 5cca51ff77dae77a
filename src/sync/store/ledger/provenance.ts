import { type ByPath, copyOf } from "../by-path.ts";

/** One that is forgotten counts as new, and so is asked more rather than less. */
const MOST_CHECKOUTS = 20;
const MOST_MISSED = 2000;

/** Of a version that we did not send: it was `found` equal to the project's, or is known to be the `server`'s making. */
export type Origin = "found" | "server";

export interface Stamped {
  /** user@machine. */
  by: string;
  /** ISO 8601; empty where it is not known. */
  time: string;
}

/** Who makes a sync. Two checkouts are the same if they have a key in common. */
export interface Author extends Stamped {
  keys: string[];
}

export interface Missed extends Stamped {
  paths: string[];
}

export interface Checkout {
  keys: string[];
  /** Its latest sync that changed a file. */
  wrote: Stamped | null;
  /** What others have changed since it last had the ledger's version, oldest first. A path is in one entry at most. */
  missed: Missed[];
}

/** Where the ledger's versions came from. */
export interface Provenance {
  /** A path that is not here was sent. */
  origins: ByPath<Origin>;
  /** How often the server was seen to have changed a file. */
  edits: Map<string, number>;
  /** The one that was heard of last comes first. */
  checkouts: Checkout[];
}

export interface StoredProvenance {
  origins: [string, Origin][];
  edits: [string, number][];
  checkouts: Checkout[];
}

/** Stands for a release that recorded no author. */
export const UNNAMED: Stamped = { by: "an older remote-bridge", time: "" };

export function loadProvenance(stored?: StoredProvenance): Provenance {
  return { origins: new Map(stored?.origins), edits: new Map(stored?.edits), checkouts: stored?.checkouts ?? [] };
}

export function storeProvenance({ origins, edits, checkouts }: Provenance): StoredProvenance {
  return { origins: [...origins], edits: [...edits], checkouts };
}

export function copyProvenance({ origins, edits, checkouts }: Provenance): Provenance {
  return { origins: copyOf(origins), edits: new Map(edits), checkouts };
}

export function checkoutOf({ checkouts }: Provenance, keys: string[]): Checkout | undefined {
  return checkouts.find((checkout) => checkout.keys.some((key) => keys.includes(key)));
}

function withoutPaths(missed: Missed[], isGone: (path: string) => boolean): Missed[] {
  return missed
    .map((entry) => ({ ...entry, paths: entry.paths.filter((path) => !isGone(path)) }))
    .filter(({ paths }) => paths.length > 0);
}

export function setCheckout(provenance: Provenance, keys: string[], facts: Partial<Checkout>): void {
  const known = checkoutOf(provenance, keys);
  const others = provenance.checkouts.filter((checkout) => checkout !== known);
  provenance.checkouts = [{ wrote: null, missed: [], ...known, ...facts, keys }, ...others].slice(0, MOST_CHECKOUTS);
}

/** The author has the new versions of the paths, and every other checkout has missed them. */
export function noteWrite(provenance: Provenance, author: Author | undefined, pathsOf: () => string[]): void {
  const { by, time } = author ?? UNNAMED;
  if (author) setCheckout(provenance, author.keys, { wrote: { by, time } });
  const own = author && provenance.checkouts[0];
  if (provenance.checkouts.every((checkout) => checkout === own && own.missed.length === 0)) return;
  const paths = pathsOf();
  const written = new Set(paths);
  provenance.checkouts = provenance.checkouts.flatMap((checkout) => {
    const missed = withoutPaths(checkout.missed, (path) => written.has(path));
    if (checkout === own) return { ...checkout, missed };
    if (paths.length > 0) missed.push({ by, time, paths });
    return missed.reduce((count, entry) => count + entry.paths.length, 0) > MOST_MISSED ? [] : { ...checkout, missed };
  });
}
