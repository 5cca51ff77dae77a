import { FOLDER, fileVersion, linkVersion, SPECIAL, type Version } from "./version.ts";

/**
 * What `stat` says of a path on the server: mode in hex, device and owner, and for all but a folder also size, mtime
 * and ctime. While it stays the same, so does the content.
 */
export type Signature = string;

const TYPE = { mask: 0o170000, folder: 0o040000, file: 0o100000, link: 0o120000 };
/** On a folder: what is created in it gets its group. */
export const SETGID = 0o2000;
/** The coarsest clock of any file system ticks every two seconds. */
const COARSEST_TICK_SECONDS = 2;

export function modeOf(signature: Signature): number {
  return Number.parseInt(signature, 16);
}

export function deviceOf(signature: Signature): string | undefined {
  return signature.split(" ")[1];
}

/** As `uid:gid`. */
export function ownerOf(signature: Signature): string {
  return signature.split(" ")[2] ?? "";
}

export function sizeOf(signature: Signature): number {
  return Number(signature.split(" ")[3]);
}

/** The version as far as a signature shows it, which is without a file's hash or a link's target. */
export function outlineOf(signature: Signature): Version {
  const mode = modeOf(signature);
  const type = mode & TYPE.mask;
  if (type === TYPE.file) return fileVersion((mode & 0o100) !== 0, "");
  return type === TYPE.folder ? FOLDER : type === TYPE.link ? linkVersion("") : SPECIAL;
}

/**
 * Whether any later edit is sure to change the signature. Where times are whole seconds that holds only once the
 * server's clock, `now`, has moved on.
 */
export function isSettled(signature: Signature, now = 0): boolean {
  const ctime = Number(signature.slice(signature.lastIndexOf(" ") + 1));
  return !Number.isInteger(ctime) || now - ctime >= COARSEST_TICK_SECONDS;
}

/** Reads the output of `look` or `look_at_all`, compressed or not. */
export function parseListing(output: Buffer): Map<string, Signature> {
  const isCompressed = output[0] === 0x1f && output[1] === 0x8b;
  const text = (isCompressed ? Buffer.from(Bun.gunzipSync(output as Uint8Array<ArrayBuffer>)) : output).toString();
  const signatures = new Map<string, Signature>();
  for (const line of text.split("//\n")) {
    const split = line.indexOf(" ./");
    if (split < 0) continue;
    const signature = line.slice(0, split);
    // Every mode has four digits, of which the first is the type.
    const isFolder = signature[0] === "4";
    signatures.set(line.slice(split + 3), isFolder ? signature.split(" ", 3).join(" ") : signature);
  }
  return signatures;
}

/** What `look` prints for a path that still has this signature. */
export function listingLine(path: string, signature: Signature): string {
  return `${signature} ./${path}//\n`;
}
