/** Numbers can be read in place only where they are aligned. */
const ALIGNMENT = 8;

const padded = (length: number): number => Math.ceil(length / ALIGNMENT) * ALIGNMENT;

/** Byte strings, each behind its length. Joined, they can be read without copying. */
export function framedSections(sections: ArrayBufferView[]): Uint8Array[] {
  return sections.flatMap(({ buffer, byteOffset, byteLength }) => {
    const head = Buffer.alloc(ALIGNMENT);
    head.writeUInt32LE(byteLength);
    return [head, new Uint8Array(buffer, byteOffset, byteLength), Buffer.alloc(padded(byteLength) - byteLength)];
  });
}

/** Gives what `framedSections` was given, one by one. */
export class SectionReader {
  private readonly whole: Buffer;
  private at = 0;

  constructor(bytes: Buffer) {
    this.whole = bytes.byteOffset % ALIGNMENT === 0 ? bytes : Buffer.from(new Uint8Array(bytes).buffer);
  }

  bytes(): Buffer {
    const start = this.at + ALIGNMENT;
    const length = this.whole.readUInt32LE(this.at);
    this.at = start + padded(length);
    return this.whole.subarray(start, start + length);
  }

  numbers(): Float64Array {
    const { buffer, byteOffset, length } = this.bytes();
    return new Float64Array(buffer, byteOffset, length / Float64Array.BYTES_PER_ELEMENT);
  }

  texts(): Texts {
    const { buffer, byteOffset, length } = this.bytes();
    return new Texts(new Uint32Array(buffer, byteOffset, length / Uint32Array.BYTES_PER_ELEMENT), this.bytes());
  }
}

/** A text for each row, end to end. */
export class Texts {
  constructor(
    private readonly starts: Uint32Array,
    readonly bytes: Buffer,
  ) {}

  static of(texts: string[]): Texts {
    const joined = texts.join("");
    const bytes = Buffer.from(joined);
    const isAscii = bytes.length === joined.length;
    const starts = new Uint32Array(texts.length + 1);
    let end = 0;
    texts.forEach((text, row) => {
      end += isAscii ? text.length : Buffer.byteLength(text);
      starts[row + 1] = end;
    });
    return new Texts(starts, bytes);
  }

  get sections(): ArrayBufferView[] {
    return [this.starts, this.bytes];
  }

  at(row: number): string {
    return this.bytes.toString("utf8", this.starts[row], this.starts[row + 1]);
  }

  /** For a text that starts with ASCII. It allocates nothing. */
  initialAt(row: number): string {
    return String.fromCharCode(this.bytes[this.starts[row] as number] as number);
  }

  /** The bytes of the rows before `end`, from `start` on. */
  between(start: number, end: number): Buffer {
    return this.bytes.subarray(this.starts[start], this.starts[end]);
  }
}
