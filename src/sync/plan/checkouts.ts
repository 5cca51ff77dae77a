import type { ByPath } from "../store/by-path.ts";
import type { Ledger, LedgerRecord } from "../store/ledger/ledger.ts";
import { type Author, checkoutOf, type Missed, type Stamped, UNNAMED } from "../store/ledger/provenance.ts";
import { FOLDER, type Version } from "../version.ts";

/** Who last synced a path, if this checkout has not had what they left there. */
export type MissedAt = (path: string) => Stamped | undefined;

function byPath(missed: Missed[]): Map<string, Stamped> {
  const oldestFirst = missed.toSorted((left, right) => left.time.localeCompare(right.time));
  return new Map(oldestFirst.flatMap((entry) => entry.paths.map((path) => [path, entry] as const)));
}

/** 1.0.0 recorded no checkouts. There, only a deploy by someone else or a change since our last sync shows one. */
function lastWriter({ provenance, deploys }: Ledger, author: Author, hasSynced: boolean): Stamped | undefined {
  const writers = provenance.checkouts.flatMap(({ wrote }) => wrote ?? []);
  const latest = writers.toSorted((left, right) => left.time.localeCompare(right.time)).at(-1);
  const deploy = deploys.at(-1);
  return latest ?? (deploy && deploy.by !== author.by ? deploy : hasSynced ? UNNAMED : undefined);
}

/** A checkout that the ledger does not know has missed everything but what it `remembers` of its own last sync. */
export function missedBy(ledger: Ledger, author: Author | undefined, remembers?: ByPath<Version>): MissedAt {
  if (!author) return () => undefined;
  const { files, provenance, pending, deploys } = ledger;
  const own = checkoutOf(provenance, author.keys);
  const missed = byPath((own ? [own] : provenance.checkouts).flatMap((checkout) => checkout.missed));
  if (own) return (path) => missed.get(path);
  const writer = lastWriter(ledger, author, remembers !== undefined);
  const undos = [pending, ...deploys.flatMap(({ undo }) => undo ?? [])];
  const wasRemoved = (path: string): boolean =>
    missed.has(path) || undos.some(({ replaced }) => replaced.get(path)?.ours);
  return (path) => {
    const version = files.get(path);
    if (version === FOLDER || (remembers && remembers.get(path) === version)) return undefined;
    return version !== undefined || remembers || wasRemoved(path) ? (missed.get(path) ?? writer) : undefined;
  };
}

/** Records what this checkout still lacks after a sync, where the ledger says otherwise. */
export function checkoutNotes(
  { files, provenance }: Ledger,
  { keys }: Author,
  missedAt: MissedAt,
  isCaughtUp: (path: string) => boolean,
): LedgerRecord[] {
  const own = checkoutOf(provenance, keys);
  const before = own ? own.missed.flatMap(({ paths }) => paths) : [...files.keys()];
  const left = before.filter((path) => !isCaughtUp(path) && missedAt(path));
  if (own && left.length === before.length) return [];
  const groups = Map.groupBy(left, (path) => missedAt(path) as Stamped);
  return [{ type: "checkout", keys, missed: [...groups].map(([{ by, time }, paths]) => ({ by, time, paths })) }];
}
