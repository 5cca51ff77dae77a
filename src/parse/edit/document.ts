import { Misfit } from "./misfit.ts";

export interface Line {
  text: string;
  ending: string;
  previous: Line | undefined;
  next: Line | undefined;
  /** Valid after `numbered()`, until the next change. */
  number: number;
  removed: boolean;
}

/** Searching may cost this many steps, and some more for each line sought. That keeps the time linear. */
const FREE_STEPS = 30_000_000;
const STEPS_A_LINE = 50;

export function usualEnding(text: string): string {
  let balance = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) balance += text[at - 1] === "\r" ? 1 : -1;
  return balance > 0 ? "\r\n" : "\n";
}

/** A text as linked lines, indexed by content, so that an edit costs its own size and not the file's. */
export class Document {
  /** Stands before the first line. */
  readonly head: Line;
  finalNewline: boolean;
  last: Line;
  private readonly byContent = new Map<string, Line[]>();
  private inOrder: Line[] | undefined;
  private steps = FREE_STEPS;

  constructor(
    text: string,
    /** Running text, in which rules and `#` lines are content. */
    readonly isProse: boolean,
  ) {
    this.head = {
      text: "",
      ending: usualEnding(text),
      previous: undefined,
      next: undefined,
      number: 0,
      removed: false,
    };
    this.last = this.head;
    const pieces = text.split("\n");
    const unended = pieces.pop();
    for (const piece of pieces) {
      if (piece.endsWith("\r")) this.insertAfter(this.last, piece.slice(0, -1), "\r\n");
      else this.insertAfter(this.last, piece, "\n");
    }
    if (unended) this.insertAfter(this.last, unended, this.head.ending);
    this.finalNewline = !unended;
  }

  insertAfter(previous: Line, text: string, ending: string): Line {
    const line = { text, ending, previous, next: previous.next, number: 0, removed: false };
    if (previous.next) previous.next.previous = line;
    else this.last = line;
    previous.next = line;
    const alike = this.byContent.get(text.trim());
    if (alike) alike.push(line);
    else this.byContent.set(text.trim(), [line]);
    this.inOrder = undefined;
    return line;
  }

  remove(line: Line): void {
    const previous = line.previous ?? this.head;
    previous.next = line.next;
    if (line.next) line.next.previous = previous;
    else this.last = previous;
    line.removed = true;
    this.inOrder = undefined;
  }

  numbered(): Line[] {
    if (this.inOrder) return this.inOrder;
    const lines: Line[] = [];
    for (let line = this.head.next; line; line = line.next) line.number = lines.push(line);
    this.spend(lines.length / 8);
    this.inOrder = lines;
    return lines;
  }

  spend(steps: number): void {
    this.steps -= steps;
    if (this.steps < 0)
      throw new Misfit("the file is too repetitive for so many edits.", "Give the whole file instead.");
  }

  /** The lines that equal `text` but for the space around it. */
  linesLike(text: string): Line[] {
    const alike = this.byContent.get(text.trim()) ?? [];
    this.spend(alike.length);
    return alike.filter((line) => !line.removed);
  }

  /** The lines from `first` on, if they equal `texts` but for the space around each. */
  runAt(first: Line | undefined, texts: string[]): Line[] | undefined {
    const run: Line[] = [];
    for (let line = first; line && line !== this.head && run.length < texts.length; line = line.next) {
      if (line.text.trim() !== texts[run.length]?.trim()) break;
      run.push(line);
    }
    this.spend(run.length + 1);
    return run.length === texts.length ? run : undefined;
  }

  /** Every such run, in no order. The search starts from the rarest of the lines. */
  *runsOf(texts: string[]): Generator<Line[]> {
    this.steps += texts.length * STEPS_A_LINE;
    const counts = texts.map((text) => this.byContent.get(text.trim())?.length ?? 0);
    const rarest = counts.indexOf(counts.reduce((least, count) => Math.min(least, count)));
    for (const line of this.byContent.get(texts[rarest]?.trim() ?? "") ?? []) {
      let first = line.removed ? undefined : line;
      for (let back = 0; back < rarest; back++) first = first?.previous;
      this.spend(rarest);
      const run = this.runAt(first, texts);
      if (run) yield run;
    }
  }

  toString(): string {
    const parts: string[] = [];
    for (let line = this.head.next; line; line = line.next) parts.push(line.text, line.ending);
    if (!this.finalNewline) parts.pop();
    return parts.join("");
  }
}
