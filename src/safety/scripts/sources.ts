import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { decodeText } from "../../base/encoding.ts";

/** A text file that an answer or an agent wrote. */
export interface WrittenFile {
  /** From the folder that commands start in, or absolute. */
  path: string;
  /** Undefined for a new file. */
  before: string | undefined;
  after: string;
}

/** What the gate may know of the files that a command runs. */
export interface Sources {
  written: readonly WrittenFile[];
  /** Any other file of the project. It is read only to find a written one that it runs in turn. */
  read(path: string): string | undefined;
}

export const MAX_FILE_LENGTH = 2_000_000;

/** Undefined for a binary file. Line endings become newlines. */
export function sourceText(bytes: Buffer): string | undefined {
  const { text } = decodeText(bytes);
  return text.slice(0, 8000).includes("\0") ? undefined : text.replaceAll("\r\n", "\n");
}

export function sourcesOf(root: string, written: readonly WrittenFile[]): Sources {
  const read = (path: string): string | undefined => {
    try {
      const stats = statSync(join(root, path), { throwIfNoEntry: false });
      return stats?.isFile() && stats.size <= MAX_FILE_LENGTH ? sourceText(readFileSync(join(root, path))) : undefined;
    } catch {
      return undefined;
    }
  };
  return { written, read };
}
