import ignore, { type Ignore } from "ignore";
import { decodeText } from "../../../base/encoding.ts";
import { literalPattern } from "../../../base/folders.ts";

/** One character for each UTF-8 byte, because git's `?` and `[…]` match one byte. */
export function toByteString(text: string): string {
  if (!/[^\0-\x7f]/.test(text)) return text;
  // macOS may give names decomposed, and git composes them there.
  return Buffer.from(process.platform === "darwin" ? text.normalize("NFC") : text).toString("latin1");
}

/** The lines of a file such as `.gitignore`, as byte strings. */
export function linesOfIgnoreFile(bytes: Buffer): string[] {
  const { text, encoding } = decodeText(bytes);
  // PowerShell's `>>` appends UTF-16 to a file of any encoding, which leaves a NUL after each letter.
  const plain = (encoding === "latin1" ? text : toByteString(text)).replaceAll("\0", "");
  // A lone CR is part of a pattern (macOS has a file `Icon\r`), unless the file has no other line ending.
  return plain.split(plain.includes("\n") ? /\r?\n|\r$/ : "\r");
}

/** A config's patterns as such lines. There `./dist` means `/dist`; to git it means nothing. */
export function linesOfPatterns(patterns: string[]): string[] {
  return patterns.map((pattern) => toByteString(pattern).replace(/^(!?)\.\//, "$1/"));
}

/** One list of rules in gitignore syntax, as it stands in one folder. Names are byte strings. */
export class Rules {
  private constructor(
    /** Undefined for an empty list. */
    private readonly matcher: Ignore | undefined,
    private readonly ignoreCase: boolean,
    /** From the list's own folder to this one, with a closing slash. */
    private readonly prefix: string,
  ) {}

  static of(lines: string[], ignoreCase = false): Rules {
    // In one string, so that the package keeps the CR of `Icon\r`.
    return new Rules(lines.length > 0 ? ignore({ ignoreCase }).add(lines.join("\r\n")) : undefined, ignoreCase, "");
  }

  /** True if the deciding rule matches the name, false if that is a `!` rule, and undefined if there is none. */
  verdict(name: string, isFolder: boolean): boolean | undefined {
    if (!this.matcher) return undefined;
    const { ignored, unignored } = this.matcher.test(this.prefix + name + (isFolder ? "/" : ""));
    return ignored || (unignored ? false : undefined);
  }

  /**
   * The rules as they stand in a subfolder. To the package, a matched folder decides all that is in it. But another
   * list may have overruled this one about the folder, so it is taken out of the match.
   */
  enter(name: string): Rules {
    const { matcher, ignoreCase } = this;
    const prefix = `${this.prefix}${name}/`;
    if (!matcher || !this.verdict(name, true)) return new Rules(matcher, ignoreCase, prefix);
    const reopened = ignore({ ignoreCase })
      .add(matcher)
      .add([`!${literalPattern(prefix)}`]);
    return new Rules(reopened, ignoreCase, prefix);
  }
}
