/** One `NAME=value` of a `.env` file. */
export interface DotenvEntry {
  name: string;
  value: string;
  /** Where the value stands in the text, with its quotes. Replacing that span changes nothing else. */
  valueStart: number;
  valueEnd: number;
  /** Where the entry's lines stand, with a comment after the value and the last line ending. */
  start: number;
  end: number;
}

const ASSIGNMENT = /[ \t\ufeff]*(?:export[ \t]+)?([\w.-]+)(?:[ \t]*=|:(?=[ \t]))[ \t]*/y;
const REST_OF_LINE = /[^\r\n]*(?:\r\n?|\n)?/y;
const NOTHING_MORE = /[ \t]*(?:[#\r\n]|$)/y;
const BARE = /[^#\r\n]*/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** The place after the quote that closes the one at `start`. Undefined where the value is not quoted as a whole. */
function endOfQuoted(text: string, start: number): number | undefined {
  const quote = text[start] ?? "";
  if (!/["'`]/.test(quote)) return undefined;
  let end: number | undefined;
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    if (matchAt(NOTHING_MORE, text, at + 1)) end = at + 1;
    if (text[at - 1] !== "\\") break;
  }
  return end;
}

function unquoted(written: string): string {
  const inner = /^(["'`])(.*)\1$/s.exec(written)?.[2] ?? written;
  const value = inner.replace(/\r\n?/g, "\n");
  return written.startsWith('"') ? value.replaceAll("\\n", "\n").replaceAll("\\r", "\r") : value;
}

/**
 * Reads a `.env` file as the dotenv package does: `export`, comments, three kinds of quotes, values over several lines,
 * any line ending. Nothing is expanded, and other lines are skipped. Of two entries with one name, the later counts.
 * Give it the text from `decodeText`, which knows byte order marks and UTF-16.
 */
export function parseDotenv(text: string): DotenvEntry[] {
  const entries: DotenvEntry[] = [];
  const endOfLine = (at: number): number => at + (matchAt(REST_OF_LINE, text, at)?.[0].length ?? 0);
  for (let start = 0; start < text.length; ) {
    const [head, name] = matchAt(ASSIGNMENT, text, start) ?? [];
    if (head === undefined || name === undefined) {
      start = endOfLine(start);
      continue;
    }
    const valueStart = start + head.length;
    const valueEnd =
      endOfQuoted(text, valueStart) ?? valueStart + (matchAt(BARE, text, valueStart)?.[0].trimEnd().length ?? 0);
    const end = endOfLine(valueEnd);
    entries.push({ name, value: unquoted(text.slice(valueStart, valueEnd)), valueStart, valueEnd, start, end });
    start = end;
  }
  return entries;
}
