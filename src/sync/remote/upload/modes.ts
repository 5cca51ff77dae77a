import { type DesiredEntry, enclosingSignature, type FileChange, type Plan } from "../../model.ts";
import { modeOf, SETGID } from "../../signature.ts";
import { isFile } from "../../version.ts";

/** A replaced file keeps the server's bits but the executable ones. A new one has its own, never writable for all. */
export function modeFor(plan: Plan, change: FileChange): number {
  const { path, found } = change;
  const desired = change.desired as DesiredEntry;
  if (desired.source.mode !== undefined) return desired.source.mode | 0o700;
  const own =
    (process.platform === "win32" ? undefined : desired.source.entry?.mode) ??
    (desired.kind === "folder" || (process.platform === "win32" && desired.executable) ? 0o755 : 0o644);
  if (desired.kind === "folder")
    return (own & 0o775) | 0o700 | (modeOf(enclosingSignature(plan.snapshot, path)) & SETGID);
  if (!isFile(found)) return own & 0o775;
  const mode = modeOf(plan.snapshot.signatures.get(path) ?? "") & 0o7777;
  if (desired.executable === ((mode & 0o100) !== 0)) return mode;
  return desired.executable ? mode | 0o100 | ((mode & 0o044) >> 2) : mode & ~0o111;
}
