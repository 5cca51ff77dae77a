import { closeSync, openSync, readlinkSync, readSync, type Stats } from "node:fs";

export interface LocalEntry {
  /** Relative to the project, with `/` between names. */
  path: string;
  kind: "file" | "folder" | "link";
  size: number;
  mtimeMs: number;
  /** No program can set this back, so it shows an edit that kept the size and mtime. */
  ctimeMs: number;
  /** Swapping two folders changes no file's times, only this. */
  ino: number;
  mode: number;
  linkTarget: string | undefined;
}

/** Files and links. */
export function countFiles(entries: LocalEntry[]): number {
  return entries.reduce((count, { kind }) => count + (kind === "folder" ? 0 : 1), 0);
}

/** By the type bits of a mode. */
const KINDS: Record<number, LocalEntry["kind"]> = { 8: "file", 4: "folder", 10: "link" };
const ON_WINDOWS = process.platform === "win32";
const MAY_BE_SCRIPT = /(^|\/)[^./]+$|\.(sh|bash|zsh|py|pl|rb|cgi)$/;

/** Rust's `#![…]` is none. */
export function startsWithShebang(file: string): boolean {
  const start = Buffer.alloc(3);
  const descriptor = openSync(file, "r");
  try {
    readSync(descriptor, start);
    return /^#![^[]/.test(start.toString());
  } finally {
    closeSync(descriptor);
  }
}

/** Windows has no executable bit, and calls every file writable by all. */
function asOnPosix(entry: LocalEntry, file: string): LocalEntry {
  const { kind, path, mode, linkTarget } = entry;
  const executable = kind !== "file" || (MAY_BE_SCRIPT.test(path) && startsWithShebang(file));
  const permissions = executable ? 0o755 : 0o644;
  return { ...entry, mode: (mode & ~0o7777) | permissions, linkTarget: linkTarget?.replaceAll("\\", "/") };
}

/** Undefined for what cannot be sent: a socket, a pipe or a device. */
export function toEntry(path: string, file: string, stats: Stats, onWindows = ON_WINDOWS): LocalEntry | undefined {
  const { size, mtimeMs, ctimeMs, ino, mode } = stats;
  const kind = KINDS[mode >> 12];
  if (!kind) return undefined;
  const linkTarget = kind === "link" ? readlinkSync(file) : undefined;
  const entry = { path, kind, size, mtimeMs, ctimeMs, ino, mode, linkTarget };
  return onWindows ? asOnPosix(entry, file) : entry;
}
