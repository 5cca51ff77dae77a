import { Rules } from "./rules.ts";

interface Pattern {
  line: string;
  /** For each way in which it can still match below this folder, the names that are left of it. */
  tails: string[][];
}

const isNegated = ({ line }: Pattern): boolean => line.startsWith("!");
const isAnyDepth = (name: string | undefined): boolean => /^\*{2,}$/.test(name ?? "");

function toPattern(line: string): Pattern {
  const path = line.replace(/^!/, "").replace(/\/ *$/, "");
  return { line, tails: [path.includes("/") ? path.replace(/^\//, "").split("/") : ["**", path]] };
}

/** What is left of a tail whose next name, past any `**`, is the folder's. */
function spelt(tail: string[], folder: string): string[][] {
  const [next, ...rest] = tail.slice(tail.findIndex((name) => !isAnyDepth(name)));
  const matches = rest.length > 0 && !isAnyDepth(next) && Rules.of([`/${next}`]).verdict(folder, true);
  return matches ? [rest] : [];
}

/** A target's `include`, which unlike other rules has to say whether an ignored folder is worth reading. */
export class Include {
  private constructor(
    readonly rules: Rules,
    private readonly patterns: Pattern[],
    private readonly folders: string[],
  ) {}

  static of(lines: string[]): Include {
    return new Include(Rules.of(lines), lines.filter((line) => !line.startsWith("#")).map(toPattern), []);
  }

  /** Whether it can add anything in this folder or below. */
  get canMatch(): boolean {
    return this.patterns.some((pattern) => !isNegated(pattern) && pattern.tails.length > 0);
  }

  /** Whether a pattern has this very name in it, and no wildcard in its place. */
  names(name: string): boolean {
    return this.patterns.some(({ line }) => line.trimEnd().split("/").includes(name) && !line.startsWith("!"));
  }

  /** With `ifNamed`, only the patterns that spell the folder out go in: `*.js` must not search node_modules. */
  enter(name: string, ifNamed: boolean): Include {
    const folders = [...this.folders, name];
    const advanced = this.patterns.map(({ line, tails }) => {
      const lasting = ifNamed ? [] : tails.filter(([first]) => isAnyDepth(first));
      const all = [...lasting, ...tails.flatMap((tail) => spelt(tail, name))];
      return { line, tails: [...new Map(all.map((tail) => [tail.length, tail])).values()] };
    });
    if (!ifNamed) return new Include(this.rules.enter(name), advanced, folders);
    const kept = advanced.filter((pattern) => isNegated(pattern) || pattern.tails.length > 0);
    const rules = folders.reduce((outer, folder) => outer.enter(folder), Rules.of(kept.map(({ line }) => line)));
    return new Include(rules, kept, folders);
  }
}
