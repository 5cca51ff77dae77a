import { lstatSync } from "node:fs";
import { join } from "node:path";
import { toEntry } from "../sync/local/entry.ts";
import type { LocalEntry, LocalTree } from "../sync/local/scan.ts";

export interface Snapshot {
  tree: LocalTree;
  /** When the scan began, as `Date.now()`. */
  takenAt: number;
}

export interface Difference {
  changed: number;
  /** Of those, how many are gone or emptied, as a file is for a moment while some editors save it. */
  lost: number;
}

/** A second write within the same tick of the disk's clock would leave the same times. */
function wasStillBeingWritten({ ctimeMs }: LocalEntry, takenAt: number): boolean {
  return Math.abs(takenAt - ctimeMs) < (ctimeMs % 1000 === 0 ? 2000 : 10);
}

function isSame(old: LocalEntry, now: LocalEntry, takenAt: number): boolean {
  if (old.mode !== now.mode) return false;
  // A folder's times move with every ignored file that comes or goes in it.
  if (old.kind === "folder") return true;
  const fields = ["size", "mtimeMs", "ctimeMs", "ino"] as const;
  return fields.every((field) => old[field] === now[field]) && !wasStillBeingWritten(old, takenAt);
}

export function differenceOf(before: Snapshot, after: Snapshot): Difference {
  const remaining = new Map(before.tree.entries.map((entry) => [entry.path, entry]));
  let changed = 0;
  let emptied = 0;
  for (const entry of after.tree.entries) {
    const old = remaining.get(entry.path);
    remaining.delete(entry.path);
    if (!old || !isSame(old, entry, before.takenAt)) changed++;
    if (old && old.size > 0 && entry.size === 0) emptied++;
  }
  return { changed: changed + remaining.size, lost: emptied + remaining.size };
}

/**
 * `known` with these paths read again, which spares a plain save the scan. Undefined unless at least one has changed,
 * and each is a file before and after, or an editor's temporary file that came and went.
 */
export function withSaves(known: Snapshot, root: string, paths: Set<string>): Snapshot | undefined {
  const takenAt = Date.now();
  const entries = [...known.tree.entries];
  let isChanged = false;
  for (const path of paths) {
    const index = entries.findIndex((entry) => entry.path === path);
    const [old, file] = [entries[index], join(root, path)];
    try {
      const stats = lstatSync(file, { throwIfNoEntry: false });
      if (!old && !stats) continue;
      const now = stats && toEntry(path, file, stats);
      if (old?.kind !== "file" || now?.kind !== "file" || now.size === 0) return undefined;
      isChanged ||= !isSame(old, now, known.takenAt);
      entries[index] = now;
    } catch {
      // The scan will say what is wrong.
      return undefined;
    }
  }
  return isChanged ? { tree: { ...known.tree, entries }, takenAt } : undefined;
}
