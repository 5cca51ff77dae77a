import type { BlockRedactor } from "./secrets/blocks.ts";
import { withoutKnownSecrets } from "./secrets/known.ts";
import { HINT } from "./secrets/names.ts";
import { settledLines, withoutPrivateKeys } from "./secrets/private-keys.ts";
import { withoutTokens } from "./secrets/tokens.ts";
import { type FileKind, kindOf } from "./secrets/values.ts";

export { hasPlaceholder } from "./secrets/placeholders.ts";

/** More than any key, so that only endless lines and endless base64 are ever cut. */
const MAX_HELD = 64 * 1024;
const OVERLAP = 16 * 1024;

/** One text, which may come in several pieces. */
interface Source {
  kind: FileKind | "command";
  /** Made once the text has anything that could name a secret. */
  blocks?: BlockRedactor;
}

function redactFrom(source: Source, text: string): string {
  const shaped = withoutTokens(withoutKnownSecrets(withoutPrivateKeys(text)));
  if (!source.blocks && !HINT.test(shaped) && !shaped.includes("data")) return shaped;
  // Every command is redacted for the audit log, and most do without these.
  const named = require("./secrets/named.ts") as typeof import("./secrets/named.ts");
  const { kind } = source;
  // In a command, the lines below a name may be commands, and those must stay in sight.
  if (kind === "command") return named.withoutSecretValues(named.withoutOtherForms(shaped, "unknown"), "unknown", true);
  source.blocks ??= new named.BlockRedactor(kind);
  return named.withoutSecretValues(named.withoutOtherForms(source.blocks.push(shaped), kind), kind, false);
}

/**
 * Replaces secrets with numbered placeholders. The number of lines stays, and a second pass changes nothing.
 * `path` names the file that the text is from, where that is known.
 */
export function redact(text: string, path?: string): string {
  return redactFrom({ kind: kindOf(path) }, text);
}

/** As `redact`, for shell text: what follows a value after `;` or `&&` is a command, and stays in sight. */
export function redactCommand(command: string): string {
  return redactFrom({ kind: "command" }, command);
}

/** A place to cut a very long text, where both sides are redacted as they would be together. */
function safeCut(text: string): number {
  const middle = text.length - OVERLAP;
  const blank = (part: string): string => redact(part).replace(/\[REDACTED:\d+\]/g, "\0");
  const start = middle - OVERLAP;
  const together = blank(text.slice(start));
  for (let cut = middle; cut > start; cut -= 1021) {
    const isInsidePair = /[\udc00-\udfff]/.test(text[cut] ?? "");
    if (!isInsidePair && blank(text.slice(start, cut)) + blank(text.slice(cut)) === together) return cut;
  }
  return middle;
}

/** Redacts text that arrives in pieces, holding back an unfinished line and what may be part of a private key. */
export class StreamRedactor {
  private held = "";
  private readonly source: Source;

  constructor(path?: string) {
    this.source = { kind: kindOf(path) };
  }

  push(text: string): string {
    this.held += text;
    let cut = 0;
    if (text.includes("\n")) {
      const lines = this.held.split("\n").slice(0, -1);
      cut = lines.slice(0, settledLines(lines)).reduce((length, line) => length + line.length + 1, 0);
    }
    if (this.held.length - cut > MAX_HELD) cut = safeCut(this.held);
    const ready = this.held.slice(0, cut);
    this.held = this.held.slice(cut);
    return redactFrom(this.source, ready);
  }

  end(): string {
    const rest = this.held;
    this.held = "";
    return redactFrom(this.source, rest);
  }
}
