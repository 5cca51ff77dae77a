/**
 * Words are plain strings, in which Unicode noncharacters stand for what only the server will know. The marks survive
 * when a word is read again as a script, and one that a user types can only make a verdict stricter.
 */

/** Any text, within one word. */
export const UNKNOWN = "\ufdd0";
/** Any text, which may also be several words or none. */
export const SPLIT = "\ufdd1";
/** A number, a date or a name, with no syntax in it and no leading dash. */
export const TAME = "\ufdd2";
/** Precedes a wildcard that becomes the names of files. */
export const GLOB = "\ufdd3";

/** A stream of which nothing is known. */
export const OPAQUE: { readonly text: string } = { text: UNKNOWN };

export function hasUnknown(text: string): boolean {
  return text.includes(UNKNOWN) || text.includes(SPLIT);
}

export function startsUnknown(text: string): boolean {
  return text[0] === UNKNOWN || text[0] === SPLIT;
}

export function isLiteral(text: string): boolean {
  return !/[\ufdd0-\ufdd3]/.test(text);
}

/** The text with its wildcards as they were typed, and an ellipsis for each unknown part. */
export function unmarked(text: string): string {
  return text.replaceAll(GLOB, "").replace(/[\ufdd0-\ufdd2]+/g, "…");
}

/** Stands for the files that a search finds under `folder`. */
export function filesUnder(folder: string): string {
  return `${folder}/${GLOB}**`;
}
