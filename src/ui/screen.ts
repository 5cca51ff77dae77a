import type { OutputStream } from "../base/caller.ts";
import { isTerminal } from "./descriptors.ts";
import { write } from "./streams.ts";

const NEWLINE = 10;
/** Erases downwards from the second column: from the top left corner, tmux would keep the footer in its history. */
const ERASE_FROM_HERE = "\r\x1b[K\x1b[C\x1b[J\r";

/**
 * Keeps our lines, a command's bytes, a question and the live footer out of each other's way.
 *
 * The cursor is never hidden, and rests on an empty line above the footer. So the footer is erased without counting
 * lines, whatever was typed or resized meanwhile, and a killed process leaves the terminal in no special state.
 */
export class Screen {
  private footer = "";
  private hasFooterDrawn = false;
  private readonly isMidLine = { stdout: false, stderr: false };
  /** Set while a question is open. */
  private held: (() => void)[] | undefined;
  private released: Promise<unknown> = Promise.resolve();

  /** Whether a line of ours would interrupt nothing. */
  get isFree(): boolean {
    return !this.held && !this.isMidLine.stderr && !(this.isMidLine.stdout && isTerminal(1));
  }

  writeLine(stream: OutputStream, text: string): void {
    if (this.held) return void this.held.push(() => this.writeLine(stream, text));
    this.eraseFooter();
    this.endLine(stream);
    write(stream, `${text}\n`);
  }

  /** The bytes go out unchanged. They wait for an open question. */
  async writeBytes(stream: OutputStream, chunk: Uint8Array): Promise<void> {
    while (this.held) await this.released;
    if (chunk.length === 0) return;
    this.eraseFooter();
    write(stream, chunk);
    this.isMidLine[stream] = chunk.at(-1) !== NEWLINE;
  }

  /** The footer stays away while a question is open, or a command is half-way through a line. */
  setFooter(lines: string[]): void {
    const footer = lines.map((line) => `\r\n${line}\x1b[K`).join("");
    if (footer === "") this.eraseFooter();
    else if (this.isFree && !(this.hasFooterDrawn && footer === this.footer)) {
      write("stderr", `\r\x1b[K${footer}\x1b[J\x1b[${lines.length}A\r`);
      this.hasFooterDrawn = true;
    }
    this.footer = footer;
  }

  async lend<T>(work: () => Promise<T>): Promise<T> {
    while (this.held) await this.released;
    this.eraseFooter();
    this.endLine("stderr");
    this.held = [];
    const done = work().finally(() => this.release());
    this.released = done.catch(() => {});
    return done;
  }

  /** Writes what waited for a question. */
  release(): void {
    const held = this.held ?? [];
    this.held = undefined;
    for (const writeIt of held) writeIt();
  }

  private eraseFooter(): void {
    if (this.hasFooterDrawn) write("stderr", ERASE_FROM_HERE);
    this.hasFooterDrawn = false;
  }

  /** Before a line of ours on `stream`. On a terminal the two streams share a line. */
  private endLine(stream: OutputStream): void {
    const { isMidLine } = this;
    if (!isMidLine.stdout && !isMidLine.stderr) return;
    const isShared = isTerminal(1) && isTerminal(2);
    if (isShared || isMidLine[stream]) write(stream, "\n");
    isMidLine[stream] = false;
    if (isShared) Object.assign(isMidLine, { stdout: false, stderr: false });
  }
}
