export const BLOCK = 512;
const NAME_BYTES = 100;
const ZERO_DIGIT = 0x30;
const ZEROS = Buffer.alloc(BLOCK * 2);

const TYPES = { file: "0", link: "2", folder: "5", longName: "L", longTarget: "K" } as const;

export interface Member {
  name: string;
  kind: keyof typeof TYPES;
  mode: number;
  size?: number;
  target?: string;
}

export function paddingLength(size: number): number {
  return (BLOCK - (size % BLOCK)) % BLOCK;
}

/** What follows `size` bytes of content. */
export function padding(size: number): Buffer {
  return ZEROS.subarray(0, paddingLength(size));
}

export const END_OF_ARCHIVE: Buffer = ZEROS;

/** Owner and time are zero: the server's tar is told to use its own. The rest of a block is zeros. */
const BLANK = Buffer.alloc(BLOCK);
const USED_BYTES = 265;
BLANK.write(`${"0000000\0".repeat(3)}${"00000000000\0".repeat(2)}${" ".repeat(8)}`, 100, "latin1");
BLANK.write("ustar  ", 257, "latin1");

function writeOctal(bytes: Buffer, value: number, start: number, digits: number): void {
  for (let at = start + digits - 1, rest = value; at >= start; at--, rest = Math.floor(rest / 8)) {
    bytes[at] = ZERO_DIGIT + (rest % 8);
  }
  bytes[start + digits] = 0;
}

/** The member's own block, with its names cut short where they do not fit. */
export function writeBlock(bytes: Buffer, start: number, { name, kind, mode, size = 0, target }: Member): Buffer {
  bytes.set(BLANK, start);
  bytes.write(name, start, NAME_BYTES);
  writeOctal(bytes, mode, start + 100, 7);
  if (size < 8 ** 11) {
    writeOctal(bytes, size, start + 124, 11);
  } else {
    bytes.writeUInt32BE(0x80000000, start + 124);
    bytes.writeBigUInt64BE(BigInt(size), start + 128);
  }
  bytes[start + 156] = TYPES[kind].charCodeAt(0);
  if (target !== undefined) bytes.write(target, start + 157, NAME_BYTES);
  let sum = 0;
  for (let at = start; at < start + USED_BYTES; at++) sum += bytes[at] as number;
  writeOctal(bytes, sum, start + 148, 6);
  return bytes;
}

const block = (member: Member): Buffer => writeBlock(Buffer.allocUnsafe(BLOCK), 0, member);

const fits = (text: string | undefined): boolean => text === undefined || Buffer.byteLength(text) < NAME_BYTES;

export function hasOneBlock({ name, target }: Member): boolean {
  return fits(name) && fits(target);
}

function overflow(kind: "longName" | "longTarget", text: string | undefined): Buffer[] {
  if (fits(text)) return [];
  const content = Buffer.from(`${text}\0`);
  return [block({ name: "././@LongLink", kind, mode: 0, size: content.length }), content, padding(content.length)];
}

/** What precedes a member's content, in GNU's format, which BusyBox and BSD read too. */
export function header(member: Member): Buffer[] {
  return [...overflow("longTarget", member.target), ...overflow("longName", member.name), block(member)];
}
