import { type IBuffer, type IMarker, type ITerminalAddon, Terminal } from "@xterm/headless";
import { redact } from "../../safety/redact.ts";
import type { TerminalSize } from "../../transport/transport.ts";
import { SCROLLBACK_LINES } from "../protocol.ts";
import { MARK } from "./shell.ts";

/** Its own declarations would bring the browser's types into the whole program. */
const { SerializeAddon } = require("@xterm/addon-serialize") as {
  SerializeAddon: new () => ITerminalAddon & { serialize(): string };
};

/** A place in the text, which moves along as that scrolls. */
export interface Spot {
  marker: IMarker | undefined;
  column: number;
}

/** The terminal emulator whose state is the true one. It alone answers a program's queries. */
export class Screen {
  private readonly terminal: Terminal;
  private readonly serializer = new SerializeAddon();

  constructor(size: TerminalSize, on: { mark(text: string): void; lineFeed(): void; reply(text: string): void }) {
    const { columns: cols, rows } = size;
    this.terminal = new Terminal({ cols, rows, scrollback: SCROLLBACK_LINES, allowProposedApi: true, logLevel: "off" });
    this.terminal.loadAddon(this.serializer);
    this.terminal.onData(on.reply);
    this.terminal.onLineFeed(on.lineFeed);
    this.terminal.parser.registerOscHandler(MARK, (text) => {
      on.mark(text);
      return true;
    });
  }

  get size(): TerminalSize {
    return { columns: this.terminal.cols, rows: this.terminal.rows };
  }

  get isFullScreen(): boolean {
    return this.buffer.type === "alternate";
  }

  get hasApplicationArrows(): boolean {
    return this.terminal.modes.applicationCursorKeysMode;
  }

  private get buffer(): IBuffer {
    return this.terminal.buffer.active;
  }

  private get cursorRow(): number {
    return this.buffer.baseY + this.buffer.cursorY;
  }

  /** `drawn` is called before anything else can look at the screen. */
  write(chunk: Uint8Array, drawn: () => void): Promise<void> {
    return new Promise((resolve) => this.terminal.write(chunk, () => resolve(drawn())));
  }

  resize({ columns, rows }: TerminalSize): void {
    this.terminal.resize(columns, rows);
  }

  serialize(): string {
    return this.serializer.serialize();
  }

  /** The cursor's place, instead of `earlier`. */
  spot(earlier?: Spot): Spot {
    earlier?.marker?.dispose();
    return { marker: this.terminal.registerMarker(0), column: this.buffer.cursorX };
  }

  /** Whether the cursor is still there, with nothing after it. */
  isBlankAt(spot: Spot): boolean {
    const isThere = spot.marker?.line === this.cursorRow && spot.column === this.buffer.cursorX;
    return isThere && this.lineFrom(spot)?.trim() === "";
  }

  /** The rest of the line that begins there. Undefined once that has left the scrollback. */
  lineFrom({ marker, column }: Spot): string | undefined {
    if (!marker || marker.isDisposed || this.isFullScreen) return undefined;
    let end = marker.line + 1;
    while (this.buffer.getLine(end)?.isWrapped) end++;
    return this.linesOf(marker.line, end, column)[0];
  }

  /** The cursor's row, up to the cursor. */
  beforeCursor(): string {
    let start = this.cursorRow;
    while (start > 0 && this.buffer.getLine(start)?.isWrapped) start--;
    const above = start < this.cursorRow ? this.linesOf(start, this.cursorRow).join("") : "";
    return above + (this.buffer.getLine(this.cursorRow)?.translateToString(false, 0, this.buffer.cursorX) ?? "");
  }

  /** The last lines, or those on the screen. Redacted with the scrollback, where a secret may have begun. */
  text(count?: number): string {
    const all = this.linesOf(0, this.buffer.length);
    const blank = all.length - 1 - all.findLastIndex((line) => line !== "");
    const wanted = count ?? this.linesOf(this.buffer.baseY, this.buffer.length).length - blank;
    const kept = redact(all.slice(0, all.length - blank).join("\n")).split("\n");
    return wanted > 0 ? kept.slice(-wanted).join("\n") : "";
  }

  /** What was printed from a place on, redacted. All that can be seen, if the place is gone. */
  textSince(spot: Spot | undefined, skipsEcho: boolean): string {
    const marker = this.isFullScreen || spot?.marker?.isDisposed ? undefined : spot?.marker;
    const since = this.linesOf(marker?.line ?? 0, this.buffer.length, marker ? spot?.column : 0);
    return redact(since.slice(marker && skipsEcho ? 1 : 0).join("\n")).replace(/\n+$/, "");
  }

  /** Rows that wrapped are joined, so that a secret at the margin is still one word. */
  private linesOf(start: number, end: number, firstColumn = 0): string[] {
    const lines: string[] = [];
    for (let row = start; row < end; row++) {
      const line = this.buffer.getLine(row);
      const text = line?.translateToString(true, row === start ? firstColumn : 0) ?? "";
      if (line?.isWrapped && row > start) lines[lines.length - 1] += text;
      else lines.push(text);
    }
    return lines;
  }
}
