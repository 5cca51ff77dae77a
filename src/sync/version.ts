import type { LocalEntry } from "./local/entry.ts";

/**
 * All that a sync compares of a path, as one string: `d` for a folder, `l` and its target for a link, and for a file
 * `f`, or `x` if executable, and its SHA-256. A letter alone is a file or link whose content nobody has looked at.
 */
export type Version = string;

export type Kind = LocalEntry["kind"];

export const FOLDER: Version = "d";
/** A socket, a pipe or a device. */
export const SPECIAL: Version = "s";

export function fileVersion(executable: boolean, hash: string): Version {
  return (executable ? "x" : "f") + hash;
}

export function linkVersion(target: string): Version {
  return `l${target}`;
}

export function isFile(version: Version | undefined): boolean {
  return version?.[0] === "f" || isExecutable(version);
}

export function isExecutable(version: Version | undefined): boolean {
  return version?.[0] === "x";
}

export function isLink(version: Version | undefined): boolean {
  return version?.[0] === "l";
}

/** Whether two files or two links are known to hold the same, whatever their executable bits. */
export function hasSameContent(one: Version | undefined, other: Version | undefined): boolean {
  return !!one && !!other && one.length > 1 && isLink(one) === isLink(other) && contentOf(one) === contentOf(other);
}

export function kindOf(version: Version): Kind {
  return version === FOLDER ? "folder" : isFile(version) ? "file" : "link";
}

/** A file's hash or a link's target. */
export function contentOf(version: Version): string {
  return version.slice(1);
}
