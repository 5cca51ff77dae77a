import { closeSync, lstatSync, openSync, readlinkSync, readSync, type Stats } from "node:fs";
import { errnoOf } from "../base/errors.ts";

/** What is at a path. `other` is a socket, a device or their like. */
export type PathState =
  | { kind: "absent" | "folder" | "other" }
  | { kind: "link"; target: string }
  | { kind: "file"; sha256: string; mode: number };

export function statsOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch (error) {
    if (errnoOf(error) === "ENOENT" || errnoOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

export function digestOfFile(path: string): string {
  const hasher = new Bun.CryptoHasher("sha256");
  const buffer = Buffer.allocUnsafe(1 << 18);
  const file = openSync(path, "r");
  try {
    for (let size = readSync(file, buffer); size > 0; size = readSync(file, buffer)) {
      hasher.update(buffer.subarray(0, size));
    }
  } finally {
    closeSync(file);
  }
  return hasher.digest("hex");
}

export function stateOf(path: string): PathState {
  const stats = statsOf(path);
  if (!stats) return { kind: "absent" };
  if (stats.isSymbolicLink()) return { kind: "link", target: readlinkSync(path) };
  if (stats.isFile()) return { kind: "file", sha256: digestOfFile(path), mode: stats.mode & 0o7777 };
  return { kind: stats.isDirectory() ? "folder" : "other" };
}

export function sameContent(left: PathState, right: PathState): boolean {
  if (left.kind === "file" && right.kind === "file") return left.sha256 === right.sha256;
  return left.kind === "link" && right.kind === "link" ? left.target === right.target : left.kind === right.kind;
}

export function sameState(left: PathState, right: PathState): boolean {
  return sameContent(left, right) && (left.kind !== "file" || right.kind !== "file" || left.mode === right.mode);
}
