// The ad hoc code signature of a 64-bit Mach-O executable: a hash of each page, with no certificate.
// The header is little-endian, and the signature big-endian.

const MACH_O_64 = 0xfeedfacf;
const HEADER_BYTES = 32;
const SEGMENT_64 = 0x19;
const CODE_SIGNATURE = 0x1d;
const SUPER_BLOB = 0xfade0cc0;
const CODE_DIRECTORY = 0xfade0c02;
/** The first version with the executable segment's fields, and its size. */
const VERSION = 0x20400;
const DIRECTORY_BYTES = 88;
const SUPER_BLOB_BYTES = 20;
const AD_HOC_BY_LINKER = 0x20002;
const SHA_256 = 2;
const HASH_BYTES = 32;
const PAGE_SHIFT = 12;
const SEGMENT_ALIGNMENT = 0x4000;
const IDENTIFIER = "remote-bridge\0";

/** Where each load command starts, by a segment's name or else by its number. */
function loadCommands(file: Buffer): Map<string | number, number> {
  const commands = new Map<string | number, number>();
  if (file.length < HEADER_BYTES || file.readUInt32LE() !== MACH_O_64) return commands;
  for (let left = file.readUInt32LE(16), at = HEADER_BYTES; left > 0; left--, at += file.readUInt32LE(at + 4)) {
    const kind = file.readUInt32LE(at);
    commands.set(kind === SEGMENT_64 ? file.toString("latin1", at + 8, at + 24).replace(/\0.*/s, "") : kind, at);
  }
  return commands;
}

function pageHashes(code: Buffer, pageBytes: number): Buffer {
  const pages = Array.from({ length: Math.ceil(code.length / pageBytes) }, (_, page) =>
    code.subarray(page * pageBytes, (page + 1) * pageBytes),
  );
  return Buffer.concat(pages.map((page) => Bun.CryptoHasher.hash("sha256", page)));
}

/** Why the kernel would refuse the signature, or undefined. */
export function signatureProblem(file: Buffer): string | undefined {
  const commands = loadCommands(file);
  const [command, linkEdit] = [commands.get(CODE_SIGNATURE), commands.get("__LINKEDIT")];
  if (command === undefined || linkEdit === undefined) return "it has no signature";
  const start = file.readUInt32LE(command + 8);
  const segmentEnd = Number(file.readBigUInt64LE(linkEdit + 40) + file.readBigUInt64LE(linkEdit + 48));
  if (start + file.readUInt32LE(command + 12) !== file.length || segmentEnd !== file.length)
    return "its signature does not end the file";
  if (file.readUInt32BE(start) !== SUPER_BLOB) return "there is no signature where its header points";
  const directory = file.subarray(start + file.readUInt32BE(start + 16));
  if (directory.readUInt32BE() !== CODE_DIRECTORY || directory[37] !== SHA_256)
    return "its signature lists no SHA-256 hashes";
  if (directory.readUInt32BE(32) !== start) return "its signature does not cover all of the code";
  const listed = directory.subarray(directory.readUInt32BE(16)).subarray(0, directory.readUInt32BE(28) * HASH_BYTES);
  return listed.equals(pageHashes(file.subarray(0, start), 2 ** directory.readUInt8(39)))
    ? undefined
    : "its pages differ from their hashes";
}

/** The executable, with a new signature in the place of its old one. */
export function signed(file: Buffer): Buffer {
  const commands = loadCommands(file);
  const [command, text, linkEdit] = [CODE_SIGNATURE, "__TEXT", "__LINKEDIT"].map((name) => commands.get(name));
  if (!command || !text || !linkEdit) throw new Error("This is no Mach-O executable with a place for a signature.");
  const code = Buffer.from(file.subarray(0, file.readUInt32LE(command + 8)));
  const pages = Math.ceil(code.length / 2 ** PAGE_SHIFT);
  const hashesAt = DIRECTORY_BYTES + IDENTIFIER.length;
  const directoryBytes = hashesAt + pages * HASH_BYTES;
  const signatureBytes = SUPER_BLOB_BYTES + directoryBytes;

  // The header is hashed too, so it gets its final sizes first.
  const linkEditBytes = code.length + signatureBytes - Number(code.readBigUInt64LE(linkEdit + 40));
  code.writeUInt32LE(signatureBytes, command + 12);
  code.writeBigUInt64LE(BigInt(Math.ceil(linkEditBytes / SEGMENT_ALIGNMENT) * SEGMENT_ALIGNMENT), linkEdit + 32);
  code.writeBigUInt64LE(BigInt(linkEditBytes), linkEdit + 48);

  const head = Buffer.alloc(SUPER_BLOB_BYTES + hashesAt);
  const blob = [SUPER_BLOB, signatureBytes, 1, 0, SUPER_BLOB_BYTES];
  const fields = [
    CODE_DIRECTORY,
    directoryBytes,
    VERSION,
    AD_HOC_BY_LINKER,
    hashesAt,
    DIRECTORY_BYTES,
    0,
    pages,
    code.length,
  ];
  for (const [index, value] of [...blob, ...fields].entries()) head.writeUInt32BE(value, index * 4);
  const directory = head.subarray(SUPER_BLOB_BYTES);
  directory.set([HASH_BYTES, SHA_256, 0, PAGE_SHIFT], 36);
  // The executable segment's offset and size, and that this is a main program.
  directory.writeBigUInt64BE(code.readBigUInt64LE(text + 40), 64);
  directory.writeBigUInt64BE(code.readBigUInt64LE(text + 48), 72);
  directory.writeBigUInt64BE(1n, 80);
  directory.write(IDENTIFIER, DIRECTORY_BYTES);
  return Buffer.concat([code, head, pageHashes(code, 2 ** PAGE_SHIFT)]);
}
