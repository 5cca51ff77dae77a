import { MAX_LENGTH, PastLimit } from "../shell/limits.ts";
import { Arguments } from "../shell/options.ts";
import type { Command } from "../shell/reading.ts";
import { placesOf, resolvePath } from "../shell/scope.ts";
import type { ShellPiece, SourceFile, SourceFiles } from "./files.ts";

interface Line {
  file: SourceFile;
  line: number;
  text: string;
}

interface MakeRule {
  targets: string[];
  needs: string[];
  recipe: Line[];
}

const PRESET = { RM: "rm -f", MAKE: "make", CC: "cc", CXX: "c++", AR: "ar", CURDIR: ".", SHELL: "sh" };
const ASSIGNMENT = /^(?:(?:export|override) )*([\w.-]+) ?(:{1,3}|[?+!]|)= ?(.*)/s;
/** What a function that we do not follow gives, as shell text. */
const UNKNOWN = "$MAKE_FUNCTION";
const MAX_DEPTH = 20;
const MAX_EXPANSIONS = 100_000;

/** Lines that end in a backslash are one with the next. */
function linesOf(file: SourceFile, text: string): Line[] {
  let line = 1;
  return text.split(/(?<!\\)\n/).map((raw) => {
    const start = line;
    line += raw.split("\n").length;
    return { file, line: start, text: raw.replace(/\\\n\s*/g, " ") };
  });
}

/** The position of the bracket that closes the one at `start`. */
function closing(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    if ("({".includes(text[at] ?? "")) depth++;
    else if (")}".includes(text[at] ?? "") && --depth === 0) return at;
  }
  return text.length;
}

/** One version of a makefile. Both branches of a conditional count. */
class Makefile {
  readonly rules: MakeRule[] = [];
  /** Assignments that run a command, whatever the goal. */
  readonly eager: Line[] = [];
  readonly variables = new Map(Object.entries(PRESET));
  private readonly included = new Set<SourceFile>();
  private expansions = 0;

  constructor(
    private readonly version: "before" | "after",
    private readonly given: Map<string, string>,
    private readonly find: (path: string) => SourceFile[],
  ) {}

  read(file: SourceFile): this {
    if (this.included.has(file)) return this;
    this.included.add(file);
    let rule: MakeRule | undefined;
    let defining: string | undefined;
    for (const line of linesOf(file, file[this.version])) {
      const text = line.text.replace(/\s+/g, " ").trim();
      if (defining !== undefined) {
        if (text === "endef") defining = undefined;
        else this.variables.set(defining, `${this.variables.get(defining)}${text}\n`);
      } else if (rule && /^\s/.test(line.text) && (line.text[0] === "\t" || !ASSIGNMENT.test(text))) {
        rule.recipe.push({ ...line, text });
      } else if (text.startsWith("define ")) {
        defining = text.split(" ")[1] ?? "";
        this.variables.set(defining, "");
      } else rule = this.readStatement({ ...line, text: text.replace(/(^| )#.*/s, "") }) ?? rule;
    }
    return this;
  }

  private readStatement(line: Line): MakeRule | undefined {
    const [, name, operator, value = ""] = ASSIGNMENT.exec(line.text) ?? [];
    if (name !== undefined) {
      const text = operator === "!" ? `$(shell ${value})` : value;
      const earlier = this.variables.get(name);
      if (operator !== "?" || earlier === undefined) {
        this.variables.set(name, operator === "+" ? `${earlier ?? ""} ${text}` : text);
      }
      if (/\$[({]shell /.test(text)) this.eager.push({ ...line, text: `: ${text}` });
      return undefined;
    }
    if (/^(ifn?(eq|def)|else|endif)\b/.test(line.text)) return undefined;
    const [head = "", inline] = line.text.split(/;(.*)/s);
    const [left = "", right] = this.expand(head).split(/::?(.*)/s);
    const targets = left.split(" ").filter(Boolean);
    if (/^[-s]?include$/.test(targets[0] ?? ""))
      for (const file of targets.slice(1).flatMap(this.find)) this.read(file);
    if (right === undefined) return undefined;
    const rule = {
      targets,
      needs: right.split(/[ |]/).filter(Boolean),
      recipe: inline ? [{ ...line, text: inline }] : [],
    };
    this.rules.push(rule);
    return rule;
  }

  expand(text: string, automatic: Record<string, string> = {}, depth = 0): string {
    let result = "";
    let copied = 0;
    for (let at = text.indexOf("$"); at >= 0; at = text.indexOf("$", copied)) {
      if (++this.expansions > MAX_EXPANSIONS || result.length > MAX_LENGTH) throw new PastLimit("it expands too far");
      const end = /[({]/.test(text[at + 1] ?? "") ? closing(text, at + 1) : at + 1;
      const inside = end > at + 1 ? text.slice(at + 2, end) : (text[end] ?? "");
      result += text.slice(copied, at) + (inside === "$" ? "$" : this.valueOf(inside, automatic, depth + 1));
      copied = end + 1;
    }
    return result + text.slice(copied);
  }

  private valueOf(reference: string, automatic: Record<string, string>, depth: number): string {
    if (depth > MAX_DEPTH) return UNKNOWN;
    const expand = (text: string, more = {}): string => this.expand(text, { ...automatic, ...more }, depth);
    if (reference.startsWith("shell ")) return `$(${expand(reference.slice("shell ".length))})`;
    if (/^(info|warning|error) /.test(reference)) return "";
    if (reference.startsWith("call ")) {
      const parts = reference.slice("call ".length).split(",");
      return expand(this.variables.get(parts[0]?.trim() ?? "") ?? `$${UNKNOWN}`, {
        ...parts.map((part) => expand(part)),
      });
    }
    if (Object.hasOwn(automatic, reference)) return automatic[reference] ?? "";
    const value = this.given.get(reference) ?? this.variables.get(reference);
    // What the makefile does not set comes from the environment.
    return value === undefined ? (/^\w+$/.test(reference) ? `\${${reference}}` : UNKNOWN) : expand(value);
  }

  rulesFor(target: string): MakeRule[] {
    const fits = (name: string): boolean => {
      const [start = "", end] = name.split("%");
      return end === undefined ? name === target : target.startsWith(start) && target.endsWith(end);
    };
    return this.rules.filter(({ targets }) => targets.some(fits));
  }

  /** The shell text of each line that makes `target`. With `.ONESHELL`, a recipe is one script. */
  recipeOf(target: string): Line[] {
    const isOneShell = this.rules.some(({ targets }) => targets.includes(".ONESHELL"));
    return this.rulesFor(target).flatMap(({ needs, recipe }) => {
      const automatic = { "@": target, "<": needs[0] ?? "", "^": needs.join(" ") };
      const lines = recipe.map((line) => ({
        ...line,
        text: this.expand(line.text, automatic).replace(/^[ @+-]+/gm, ""),
      }));
      const [first] = lines;
      return isOneShell && first ? [{ ...first, text: lines.map(({ text }) => text).join("\n") }] : lines;
    });
  }

  /** The goals, and all that they need. */
  reachedFrom(goals: string[]): string[] {
    const first = this.rules.flatMap(({ targets }) => targets).find((name) => !/^\.[A-Z]|%/.test(name));
    const reached = new Set(goals.length > 0 ? goals : [this.variables.get(".DEFAULT_GOAL") ?? first ?? ""]);
    for (const target of reached)
      for (const { needs } of this.rulesFor(target)) for (const need of needs) reached.add(need);
    return [...reached];
  }
}

/** The lines of a makefile that a call of make runs. */
export function makeRecipes({ call, folders }: Command, files: SourceFiles): ShellPiece[] {
  if (call.program !== "make" && call.program !== "gmake") return [];
  const own = new Arguments(call.args, { valued: "-C -f -I -o -W --directory --file --makefile", attached: "-j -l" });
  if (own.hasExactly("-n --dry-run --just-print")) return [];
  const given = new Map(
    own.operands.flatMap((word) => (word.includes("=") ? [word.split(/=(.*)/s, 2) as [string, string]] : [])),
  );
  const goals = own.operands.filter((word) => !/=|^\d+$/.test(word));
  const named = own.values("-f --file --makefile");
  return placesOf(own.values("-C --directory").at(-1) ?? ".", { folders }).flatMap((folder) => {
    const find = (path: string): SourceFile[] => files.find(resolvePath(folder, path));
    const [file] = (named.length > 0 ? named : ["GNUmakefile", "makefile", "Makefile"]).flatMap(find);
    if (!file) return [];
    const [old, now] = [new Makefile("before", given, find).read(file), new Makefile("after", given, find).read(file)];
    const eagerOf = (makefile: Makefile): Line[] =>
      makefile.eager.map((line) => ({ ...line, text: makefile.expand(line.text) }));
    const piecesOf = (lines: Line[], earlier: Line[]): ShellPiece[] => {
      const before = earlier.map(({ text }) => text).join("\n");
      return lines.map(({ text: after, ...where }) => ({ ...where, before, after, folders: [folder] }));
    };
    return [
      ...piecesOf(eagerOf(now), eagerOf(old)),
      ...now.reachedFrom(goals).flatMap((target) => piecesOf(now.recipeOf(target), old.recipeOf(target))),
    ];
  });
}
