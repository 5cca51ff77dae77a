import { isUtf8 } from "node:buffer";
import { sh } from "../base/shell.ts";
import { liveFolder } from "../config/folders.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import type { Transport } from "../transport/transport.ts";
import { withEnvironment } from "./command-script.ts";

/** The encoding of a server's locale, as `TextDecoder` names it. Undefined for UTF-8, ASCII and what it does not know. */
export type Charset = string | undefined;

/** Some servers load the system's locale only for a login shell. The name helps where the locale is not installed. */
const PRINT_LOCALE = sh`for file in /etc/default/locale /etc/locale.conf; do
  [ -n "\${LC_ALL-}\${LC_CTYPE-}\${LANG-}" ] || [ ! -r $file ] || { set -a; . $file; }
done
name=\${LC_ALL:-\${LC_CTYPE:-\${LANG-}}}; name=\${name%@*}
printf '\n%s %s\n' "$(locale charmap)" "\${name##*.}"`;

const SPELLINGS: [RegExp, string][] = [
  [/^iso-?8859-?(\d+)$/, "iso-8859-$1"],
  [/^euc-?(jp|kr)$/, "euc-$1"],
  [/^euc-?cn$/, "gbk"],
  [/^koi8-?([ru])$/, "koi8-$1"],
  [/^big5-?hkscs$/, "big5"],
  [/^tis620$/, "tis-620"],
];

export function charsetNamed(name: string): Charset {
  const lower = name.toLowerCase();
  if (/ascii|ansi_x3|^utf/.test(lower)) return undefined;
  const label = SPELLINGS.reduce((text, [spelling, usual]) => text.replace(spelling, usual), lower);
  try {
    return new TextDecoder(label as "utf-8").encoding;
  } catch {
    return undefined;
  }
}

const known = new WeakMap<Transport, Promise<Charset>>();

/** Costs a round trip, so it is asked only once bytes have come that are not UTF-8. */
export function charsetOf(context: Context): Promise<Charset> {
  const { target, transport } = context;
  const ask = async (): Promise<Charset> => {
    const { stdout } = await capture(context, sh`cd ${liveFolder(target)}; ${withEnvironment(target, PRINT_LOCALE)}`);
    return stdout.toString().trimEnd().split("\n").at(-1)?.split(" ").map(charsetNamed).find(Boolean);
  };
  const charset = known.get(transport) ?? ask().catch(() => undefined);
  known.set(transport, charset);
  return charset;
}

/** Line by line, since many programs write UTF-8 whatever the locale. */
function decodeLines(bytes: Buffer, charset: Charset): string {
  if (charset === undefined || isUtf8(bytes)) return bytes.toString();
  const legacy = new TextDecoder(charset as "utf-8");
  return bytes.toString("latin1").replace(/[^\n]+/g, (written) => {
    const line = Buffer.from(written, "latin1");
    return isUtf8(line) ? line.toString() : legacy.decode(line);
  });
}

/** What a server printed, as text. */
export async function decodeOutput(context: Context, bytes: Buffer): Promise<string> {
  return decodeLines(bytes, isUtf8(bytes) ? undefined : await charsetOf(context));
}

const LONGEST_HELD_BYTES = 65_536;

/** `decodeLines`, for bytes that arrive in pieces. */
export class OutputDecoder {
  private readonly utf8 = new TextDecoder();
  private held: Buffer = Buffer.alloc(0);
  private charset: Charset;

  /** `charset` must be known by the first piece that is not UTF-8 by itself. */
  push(chunk: Uint8Array, charset: Charset): string {
    this.charset = charset;
    if (charset === undefined) return this.utf8.decode(chunk, { stream: true });
    const bytes = Buffer.concat([this.held, chunk]);
    const lineEnd = Math.max(bytes.lastIndexOf("\n"), bytes.lastIndexOf("\r")) + 1;
    const end = bytes.length - lineEnd > LONGEST_HELD_BYTES ? bytes.length : lineEnd;
    this.held = bytes.subarray(end);
    return decodeLines(bytes.subarray(0, end), charset);
  }

  end(): string {
    return this.utf8.decode() + decodeLines(this.held, this.charset);
  }
}
