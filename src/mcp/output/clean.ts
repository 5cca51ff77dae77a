import { type Charset, OutputDecoder } from "../../remote/charset.ts";
import { redact, StreamRedactor } from "../../safety/redact.ts";
import { withVisibleControls } from "../../transfer/files/view.ts";

const UNFINISHED_ESCAPE = /\x1b(\[[0-?]{0,64}[ -/]{0,4}|\][^\x07\x1b\n]{0,2048}\x1b?|[ -/])?$/;

/** Line by line, since a sequence that never ends would take all that follows with it. */
function withoutAnsi(text: string): string {
  if (!/[\x1b\x90-\x9f]/.test(text)) return text;
  return text
    .split("\n")
    .map((line) => Bun.stripANSI(line))
    .join("\n");
}

/** Keeps only the last state of a line that was redrawn, such as a progress bar. */
function asOnScreen(text: string): string {
  const lastDrawn = (line: string): string => line.split("\r").findLast((drawn) => drawn !== "") ?? "";
  return withVisibleControls(text.includes("\r") ? text.split("\n").map(lastDrawn).join("\n") : text);
}

/** Text as a model may see it. Colours go first, since they can sit between a secret and its name. */
export function clean(text: string): string {
  return asOnScreen(redact(withoutAnsi(text)));
}

/** `clean`, for bytes that arrive in pieces. */
export class StreamCleaner {
  private readonly decoder = new OutputDecoder();
  private readonly redactor: StreamRedactor;
  private escape = "";

  constructor(path?: string) {
    this.redactor = new StreamRedactor(path);
  }

  push(chunk: Uint8Array, charset?: Charset): string {
    const text = this.escape + this.decoder.push(chunk, charset);
    this.escape = UNFINISHED_ESCAPE.exec(text.slice(-2100))?.[0] ?? "";
    return asOnScreen(this.redactor.push(withoutAnsi(text.slice(0, text.length - this.escape.length))));
  }

  end(): string {
    return asOnScreen(this.redactor.push(withoutAnsi(this.decoder.end())) + this.redactor.end());
  }
}
