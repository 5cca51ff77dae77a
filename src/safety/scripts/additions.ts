import { posix } from "node:path";
import { STARTS_PROGRAM } from "../programs/shell-in-code.ts";
import { PastLimit } from "../shell/limits.ts";
import { emptyReading, readShell } from "../shell/read.ts";
import type { Language, Origin, Reading, Run } from "../shell/reading.ts";
import { placesOf } from "../shell/scope.ts";
import { lineFinder, newAmong, type ShellPiece, type SourceFile, SourceFiles } from "./files.ts";
import { makeRecipes } from "./makefile.ts";
import { packageScripts } from "./packages.ts";
import {
  commentsOf,
  importsOf,
  literalsIn,
  migrationsRunBy,
  moduleAt,
  modulesRunBy,
  PROGRAM_NAME,
  sqlIncludes,
} from "./programs.ts";
import { MAX_FILE_LENGTH, type Sources } from "./sources.ts";
import { programStatements, type Statement, sqlStatements } from "./statements.ts";

/** Something new in a file that a command runs. */
export interface Addition {
  file: SourceFile;
  line: number;
  language: Language;
  text: string;
  /** What it does. Undefined for text that is past the gate's limits. */
  reading: Reading | undefined;
}

const MAX_SCRIPTS = 5000;
const LIKELY_NAMES: Partial<Record<Language, RegExp>> = { shell: /\.(ba|z)?sh$/, sql: /\.sql$/ };

function tryReading(text: string, language: Language, folders: string[]): Reading | undefined {
  try {
    return readShell(text, { folder: folders[0] ?? "/", folders, language });
  } catch (error) {
    if (error instanceof PastLimit) return undefined;
    throw error;
  }
}

/** The innermost part of `script` that something comes from. */
function partOf(origin: Origin, script: string): Origin {
  return origin.node?.script === script || !origin.parent ? origin : partOf(origin.parent, script);
}

function languageOf({ name, after }: SourceFile, { language, direct }: Pick<Run, "language" | "direct">): Language {
  if (!direct) return language;
  const isProgram = after.startsWith("#!") ? !/^#!.*sh\b/.test(after.slice(0, 200)) : PROGRAM_NAME.test(name);
  return isProgram ? "program" : "shell";
}

/** Follows a command into the files that it runs, and from there into others, and keeps what is new in them. */
class Search {
  readonly found: Addition[] = [];
  private readonly seen = new Set<string>();
  private readonly waiting: Reading[] = [];

  constructor(private readonly files: SourceFiles) {}

  from(start: Reading): Addition[] {
    this.waiting.push(start);
    for (const reading of this.waiting) this.follow(reading);
    return this.found;
  }

  private isFirst(...key: unknown[]): boolean {
    if (this.seen.size === MAX_SCRIPTS) throw new PastLimit(`it leads to more than ${MAX_SCRIPTS} scripts`);
    return this.seen.size < this.seen.add(JSON.stringify(key)).size;
  }

  private follow({ runs, commands, snippets }: Reading): void {
    const { files } = this;
    for (const run of runs) {
      const named = run.places.flatMap((place) => {
        const found = files.find(place, LIKELY_NAMES[run.language] ?? PROGRAM_NAME);
        return found.length === 0 && run.language === "program" ? moduleAt(place, files) : found;
      });
      for (const file of named) this.readFile(file, languageOf(file, run), run.folders);
    }
    for (const command of commands) {
      const { folders } = command;
      for (const piece of [...packageScripts(command, files), ...makeRecipes(command, files)]) this.readPiece(piece);
      for (const file of modulesRunBy(command, files)) this.readFile(file, "program", folders);
      for (const file of migrationsRunBy(command, files)) this.readFile(file, "sql", folders);
    }
    for (const { language, text, folders } of snippets) {
      const code = { place: `${folders[0]}/-`, name: "", before: text, after: text, isInline: false };
      if (language === "sql") this.readIncludes(text, folders);
      else if (language === "program") this.readImports([code, { ...code, name: "-.py" }], folders);
    }
  }

  private readFile(file: SourceFile, language: Language, folders: string[]): void {
    if (language === "shell") this.readPiece({ file, line: 1, before: file.before, after: file.after, folders });
    else if (!this.isFirst(file.place, language)) return;
    else if (file.after.length > MAX_FILE_LENGTH) this.addUnread(file, 1, file.before, file.after);
    else if (language === "sql") {
      this.readStatements(file, language, sqlStatements, folders);
      this.readIncludes(file.after, [...folders, posix.dirname(file.place)]);
    } else {
      this.readStatements(file, language, (text) => programStatements(text, commentsOf(file)), folders);
      this.readImports([file], folders);
    }
  }

  private readIncludes(sql: string, folders: string[]): void {
    const places = sqlIncludes(sql).flatMap((path) => placesOf(path, { folders }));
    for (const file of places.flatMap((place) => this.files.find(place))) this.readFile(file, "sql", folders);
  }

  private readImports(programs: SourceFile[], folders: string[]): void {
    if (!this.files.written.some(({ name }) => PROGRAM_NAME.test(name))) return;
    for (const file of programs.flatMap((program) => importsOf(program, folders, this.files))) {
      if (PROGRAM_NAME.test(file.name)) this.readFile(file, "program", folders);
    }
  }

  private addUnread(file: SourceFile, line: number, before: string, after: string): void {
    const text = newAmong(after.split("\n"), before.split("\n"), String).join("\n");
    if (text.trim()) this.found.push({ file, line, language: "shell", text, reading: undefined });
  }

  private readStatements(
    file: SourceFile,
    language: Language,
    split: (text: string) => Statement[],
    folders: string[],
  ): void {
    if (file.before === file.after) return;
    const lineOf = lineFinder(file.after);
    const startsPrograms = language === "program" && STARTS_PROGRAM.test(file.after);
    for (const { text, position } of newAmong(split(file.after), split(file.before), ({ text }) =>
      text.replace(/\s+/g, " "),
    )) {
      const add = (language: Language, reading: Reading | undefined): void => {
        this.found.push({ file, line: lineOf(position), language, text, reading });
        if (reading?.commands.length) this.waiting.push(reading);
      };
      add(language, tryReading(text, language, folders));
      if (language !== "program") continue;
      const { sql, shell } = literalsIn(text);
      for (const query of sql) add(language, tryReading(query, "sql", folders));
      // A string may as well be a sentence, so it is no matter if it does not read as shell.
      for (const line of startsPrograms ? shell : []) {
        add(language, { ...(tryReading(line, "shell", folders) ?? emptyReading()), doubts: [] });
      }
    }
  }

  /** Compares what the two versions do rather than their lines, so that a new value for an old `rm "$DIR"` counts. */
  private readPiece({ file, line, before, after, folders }: ShellPiece): void {
    if (!this.isFirst(file.place, line, folders, Bun.hash(after).toString())) return;
    const script = `${after}\n`;
    const now = tryReading(script, "shell", folders);
    if (!now) return void this.addUnread(file, line, before, after);
    this.waiting.push(now);
    if (before === after) return;
    const old = tryReading(`${before}\n`, "shell", folders) ?? emptyReading();
    const parts = new Map<Origin, Reading>();
    const at = (origin: Origin): Reading => {
      const part = partOf(origin, script);
      if (!parts.has(part)) parts.set(part, { ...emptyReading(), assigned: now.assigned, reads: now.reads });
      return parts.get(part) as Reading;
    };
    for (const each of newAmong(
      now.commands,
      old.commands,
      ({ call, folders }) => `${folders}\0${call.words.join("\0")}`,
    )) {
      at(each).commands.push(each);
    }
    for (const each of newAmong(now.snippets, old.snippets, ({ text }) => text)) at(each.origin).snippets.push(each);
    for (const each of newAmong(now.writes, old.writes, ({ places, empties }) => `${empties}${places}`)) {
      at(each.origin).writes.push(each);
    }
    for (const each of newAmong(
      now.doubts,
      old.doubts,
      ({ kind, origin }) => kind + (origin.parent ? origin.source : ""),
    )) {
      at(each.origin).doubts.push(each);
    }
    const lineOf = lineFinder(script);
    for (const [{ source, node }, reading] of parts) {
      this.found.push({ file, line: line - 1 + lineOf(node?.position ?? 0), language: "shell", text: source, reading });
    }
  }
}

/** What was added to the files that a command runs. `root` is the project's folder on the server, resolved. */
export function additionsRunBy(reading: Reading, root: string, sources: Sources | undefined): Addition[] {
  return new Search(new SourceFiles(root, sources, reading.files)).from(reading);
}
