import type { Plan, RemoteSnapshot } from "../model.ts";
import { advanced, type Ledger, type LedgerRecord, type Versions } from "../store/ledger/ledger.ts";
import type { Author } from "../store/ledger/provenance.ts";

// Nothing in this folder does I/O or changes what it is given.

export function withNotes<P extends Plan>(plan: P, notes: LedgerRecord[]): P {
  return { ...plan, notes: [...plan.notes, ...notes], ledger: advanced(plan.ledger, notes) };
}

/** Notes what was found to be so, where the ledger says otherwise. Null is a path that is not ours. */
export function withTracked<P extends Plan>(plan: P, versions: Versions, author?: Author): P {
  const files = versions.filter(([path, version]) => (plan.ledger.files.get(path) ?? null) !== version);
  return files.length > 0 ? withNotes(plan, [{ type: "track", files, ...(author && { author }) }]) : plan;
}

/**
 * A plan with no changes yet. After an interrupted change, each of its paths holds the old version or the new, and
 * either is ours. Anything else there is someone's edit, and is left to count as one.
 */
export function startPlan(ledger: Ledger, snapshot: RemoteSnapshot): Plan {
  const plan: Plan = { ledger, notes: [], snapshot, changes: [], closing: [], kept: [], withheld: [], journaled: true };
  if (ledger.unfinished.size === 0) return plan;
  const files = [...ledger.unfinished].flatMap(([path, intended]): Versions => {
    const found = snapshot.versions.get(path) ?? null;
    return found === null || found === intended || found === ledger.files.get(path) ? [[path, found]] : [];
  });
  return withNotes(plan, [{ type: "track", files }]);
}
