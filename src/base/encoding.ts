export type Encoding = "utf8" | "utf16le" | "utf16be" | "latin1";

export interface DecodedText {
  /** Without its byte order mark. Line endings are as they were. */
  text: string;
  /** `latin1` stands for any bytes that are not UTF-8: it gives them back unchanged when encoded again. */
  encoding: Encoding;
  bom: boolean;
}

const SMALL_BYTES = 16_384;

const MARKS: [Encoding, number[]][] = [
  ["utf8", [0xef, 0xbb, 0xbf]],
  ["utf16le", [0xff, 0xfe]],
  ["utf16be", [0xfe, 0xff]],
];

/** UTF-16 with no mark shows as a NUL in every other byte of mostly-ASCII text. */
function unmarkedUtf16(bytes: Buffer): Encoding | undefined {
  if (bytes.length < 4 || bytes.length % 2 !== 0) return undefined;
  const pairs = Math.min(bytes.length / 2, 256);
  let first = 0;
  let second = 0;
  for (let pair = 0; pair < pairs; pair++) {
    if (bytes[pair * 2] === 0) first++;
    if (bytes[pair * 2 + 1] === 0) second++;
  }
  if (second > pairs / 2 && first < pairs / 16) return "utf16le";
  return first > pairs / 2 && second < pairs / 16 ? "utf16be" : undefined;
}

/** The one place where a file that a person saved becomes text. */
export function decodeText(bytes: Buffer): DecodedText {
  // Plain ASCII needs no decoder, whose first use is slow.
  const ascii = bytes.length < SMALL_BYTES && bytes.toString("latin1");
  if (ascii && !/[^\x01-\x7f]/.test(ascii)) return { text: ascii, encoding: "utf8", bom: false };
  const mark = MARKS.find(([, start]) => start.every((byte, index) => bytes[index] === byte));
  const encoding = mark?.[0] ?? unmarkedUtf16(bytes) ?? "utf8";
  const label = { utf8: "utf-8", utf16le: "utf-16le", utf16be: "utf-16be", latin1: "latin1" }[encoding];
  try {
    const decoder = new TextDecoder(label as "utf-8", { fatal: true, ignoreBOM: true });
    return { text: decoder.decode(bytes.subarray(mark?.[1].length ?? 0)), encoding, bom: mark !== undefined };
  } catch {
    return { text: bytes.toString("latin1"), encoding: "latin1", bom: false };
  }
}

/** The reverse of `decodeText`. For `latin1`, the caller makes sure that every character fits. */
export function encodeText({ text, encoding, bom }: DecodedText): Buffer {
  const marked = bom ? `\ufeff${text}` : text;
  return encoding === "utf16be" ? Buffer.from(marked, "utf16le").swap16() : Buffer.from(marked, encoding);
}
