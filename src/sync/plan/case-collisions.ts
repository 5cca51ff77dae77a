import type { DesiredEntry, Plan } from "../model.ts";
import { withTracked } from "./notes.ts";

const folded = (path: string): string => path.normalize().toLowerCase();

/** Each path to be removed whose name differs from a desired one only in case or Unicode form, with that one. */
export function caseCollisions({ changes }: Plan, entries: DesiredEntry[]): [removed: string, desired: string][] {
  const removals = changes.filter(({ desired, inTheWay }) => !desired && !inTheWay);
  if (removals.length === 0) return [];
  const desiredPaths = new Map(entries.map(({ path }) => [folded(path), path]));
  return removals.flatMap(({ path }) => {
    const other = desiredPaths.get(folded(path));
    return other === undefined ? [] : [[path, other]];
  });
}

/** The plan with these paths no longer ours, instead of removed. */
export function sparing<P extends Plan>(plan: P, spared: Set<string>): P {
  const changes = plan.changes.filter(({ path }) => !spared.has(path));
  return withTracked(
    { ...plan, changes },
    [...spared].map((path) => [path, null]),
  );
}
