interface ParsedOption {
  /** With its dashes. A cluster such as `-rf` gives one option for each letter. */
  name: string;
  value: string | undefined;
  /** How many operands came before it. */
  position: number;
}

export interface Grammar {
  /** The options that take a value, separated by spaces. */
  valued?: string | undefined;
  /** For a program whose options nearly all take a value: those that do not. */
  switches?: string | undefined;
  /** Short options whose value is optional, and so never the next word. */
  attached?: string | undefined;
  /** Options end at the first operand, as they do for a program that runs another. */
  leading?: boolean;
  /** Long options that take a value may be abbreviated. */
  abbreviated?: boolean;
  /** `-name` is one option, not a cluster. */
  singleDash?: boolean;
}

export function isAmong(name: string, names: string | undefined): boolean {
  return names !== undefined && !name.includes(" ") && ` ${names} `.includes(` ${name} `);
}

/** GNU programs accept any unambiguous start of a long option. */
function abbreviates(name: string, names: string): boolean {
  return name.length > 2 && name.startsWith("--") && ` ${names}`.includes(` ${name}`);
}

function looksLikeOption(word: string): boolean {
  return /^-[^\d]/.test(word);
}

/** A program's arguments, sorted into options and operands as getopt would. */
export class Arguments {
  readonly options: ParsedOption[] = [];
  readonly operands: string[] = [];
  /** How many of the first operands follow an option that we do not know, and so may be its value. */
  private doubtful = 0;
  /** In `--a -b -c` and `--a -- -c`, the last word is an option if `--a` takes a value without our knowing. */
  mayHideOption = false;

  constructor(
    words: readonly string[],
    private readonly grammar: Grammar,
  ) {
    let ended = false;
    let afterSwitch = false;
    for (let index = 0; index < words.length; index++) {
      const word = words[index] ?? "";
      if (ended || word === "-" || !word.startsWith("-")) {
        if (afterSwitch && this.doubtful === this.operands.length) this.doubtful++;
        this.operands.push(word);
        ended ||= grammar.leading === true;
        afterSwitch = false;
      } else if (word === "--") {
        ended = true;
        this.mayHideOption ||= afterSwitch && words.slice(index + 1).some(looksLikeOption);
      } else {
        const tookNext = this.readOption(word, words[index + 1]);
        if (tookNext) index++;
        this.mayHideOption ||= tookNext && afterSwitch && looksLikeOption(words[index] ?? "");
        afterSwitch = this.options.at(-1)?.value === undefined;
      }
    }
  }

  private takesValue(name: string): boolean {
    const { valued = "", switches, abbreviated } = this.grammar;
    if (switches !== undefined) return !isAmong(name, switches);
    return isAmong(name, valued) || (abbreviated === true && abbreviates(name, valued));
  }

  /** True when the option took the next word as its value. */
  private readOption(word: string, next: string | undefined): boolean {
    const add = (name: string, value?: string): void =>
      void this.options.push({ name, value, position: this.operands.length });
    if (word.startsWith("--") || this.grammar.singleDash) {
      const equals = word.indexOf("=");
      const takesNext = equals < 0 && this.takesValue(word);
      if (equals < 0) add(word, takesNext ? next : undefined);
      else add(word.slice(0, equals), word.slice(equals + 1));
      return takesNext;
    }
    for (let at = 1; at < word.length; at++) {
      const name = `-${word[at]}`;
      const isAttached = isAmong(name, this.grammar.attached) || word[at + 1] === "=";
      if (!isAttached && !this.takesValue(name)) {
        add(name);
        continue;
      }
      const rest = word.slice(at + 1);
      add(name, rest || isAttached ? rest : next);
      return !rest && !isAttached;
    }
    return false;
  }

  private find(names: string): ParsedOption[] {
    return this.options.filter(
      ({ name }) => isAmong(name, names) || (abbreviates(name, names) && !isAmong(name, this.grammar.valued)),
    );
  }

  /** Whether one of these options is given, perhaps abbreviated. For options that add danger. */
  has(names: string): boolean {
    return this.find(names).length > 0;
  }

  /** Whether one of these options is given in full, and not turned off again. For options that take danger away. */
  hasExactly(names: string): boolean {
    const isOff = ({ name, value }: ParsedOption): boolean =>
      isAmong(name.replace(/^--no-/, "--"), names) &&
      (name.startsWith("--no-") || /^=?(f|false|none|no|off|0)$/i.test(value ?? ""));
    return this.options.some(({ name }) => isAmong(name, names)) && !this.options.some(isOff);
  }

  values(names: string): string[] {
    return this.find(names).flatMap(({ value }) => value ?? []);
  }

  /** The operands from each place at which the subcommand may start. */
  get readings(): string[][] {
    return Array.from({ length: Math.min(this.doubtful, 8) + 1 }, (_, skipped) => this.operands.slice(skipped));
  }

  /** Whether the subcommand is one of `phrases`: whole words, as the source of a regular expression. */
  does(phrases: string): boolean {
    const pattern = new RegExp(`^(?:${phrases})(?: |$)`);
    return this.readings.some((operands) => pattern.test(operands.slice(0, 6).join(" ")));
  }
}
