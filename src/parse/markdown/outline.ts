import type { Part } from "../types.ts";
import { opensOption, opensSequel, saysOptions, saysRecommended } from "../vocabulary.ts";

export const FROM_EARLIER_TURN = "it is from an earlier turn";

interface Option {
  title: string;
  parts: Part[];
}

/** Options of which the reader is to take one. */
interface Choice {
  /** That of the options' headings. */
  level: number;
  /** They are the items of a list that was announced as options. */
  isList: boolean;
  options: Option[];
}

/** A line that is a label without being a heading ranks below every heading. */
const LABEL_LEVEL = 7;
const SPEAKER =
  /^(?:_\*\*|\*\*|#{1,3} )?(?:Assistant|ChatGPT|Claude)(?: said:|:\**|\*\*:|(?: \(.{0,80}\))? ?\*\*_|(?<=#.*))\s*$/;

/** Follows an answer's headings, options and turns, and marks the parts that they rule out. */
export class Outline {
  headings: string[] = [];
  private levels: number[] = [];
  private choice: Choice | undefined;
  private ofTurn: Part[] = [];

  read(whole: string): void {
    const line = whole.slice(0, 300).trimEnd();
    const level = /^(#{1,6}) /.exec(line)?.[1]?.length ?? LABEL_LEVEL;
    if (SPEAKER.test(line)) {
      for (const part of this.ofTurn.splice(0)) if (part.commands.length > 0) part.doubt = FROM_EARLIER_TURN;
    }
    if (level < LABEL_LEVEL) {
      const outer = this.levels.filter((each) => each < level);
      [this.levels, this.headings] = [
        [...outer, level],
        [...this.headings.slice(0, outer.length), line],
      ];
    }
    const { choice } = this;
    const isItem = choice?.isList === true && /^(?:\d[.)]|[-*]) /.test(line);
    if (isItem || opensOption(line)) {
      const startsAnew = !isItem && (choice?.level !== level || choice.isList || /^[^\d]{0,30}1(?!\d)/.test(line));
      if (startsAnew) this.open(level, false);
      this.choice?.options.push({ title: line, parts: [] });
    } else if (level === LABEL_LEVEL && /[:：]\**$/.test(line) && saysOptions(line) && !choice?.options.length) {
      this.open(level, true);
    } else if (choice && this.endsChoice(choice, line, level)) this.finish();
  }

  add(part: Part): void {
    this.ofTurn.push(part);
    const { choice } = this;
    if (choice?.options.length === 0) this.choice = undefined;
    else choice?.options.at(-1)?.parts.push(part);
  }

  /** Keeps the option that is recommended, or else the first. */
  finish(): void {
    const options = this.choice?.options ?? [];
    const taken = options.find(({ title }) => saysRecommended(title)) ?? options[0];
    for (const { parts } of options.filter((option) => option !== taken)) {
      for (const part of parts) part.doubt ??= "it belongs to another of the answer's options";
    }
    this.choice = undefined;
  }

  private open(level: number, isList: boolean): void {
    this.finish();
    this.choice = { level, isList, options: [] };
  }

  private endsChoice(choice: Choice, line: string, level: number): boolean {
    if (level < LABEL_LEVEL) return level <= choice.level;
    if (choice.isList) return /^\S/.test(line);
    return (
      opensSequel(line) ||
      (choice.level === LABEL_LEVEL && /^\W*(?:step \d|then\b|after\b)/i.test(line) && /^\*\*|^\d/.test(line))
    );
  }
}
