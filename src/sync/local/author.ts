import { statSync } from "node:fs";
import { keyOf } from "../../base/folders.ts";
import { whoAmI } from "../remote/scripts/lock.ts";
import type { Author } from "../store/ledger/provenance.ts";

/**
 * This checkout, known by its place and by its folder's own identity. So it is still the same after a move, after the
 * machine was renamed, and on a disk whose inodes change. Nothing has to be stored for that.
 */
export function authorAt(root: string): Author {
  const by = whoAmI();
  const { ino, birthtimeMs } = statSync(root);
  return { keys: [keyOf(by, root), keyOf(ino, birthtimeMs || by)], by, time: new Date().toISOString() };
}
