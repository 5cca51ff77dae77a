import { posix } from "node:path";
import { stringsIn, withoutPrinted } from "../programs/shell-in-code.ts";
import type { Command } from "../shell/reading.ts";
import { placesOf, resolvePath } from "../shell/scope.ts";
import type { SourceFile, SourceFiles } from "./files.ts";

export const PROGRAM_NAME = /\.([cm]?[jt]sx?|py|rb|php|pl)$/;
const ENDINGS = ["", ".js", ".ts", ".mjs", ".cjs", ".tsx", "/index.js", "/index.ts"];
const RELATIVE_IMPORT =
  /\b(?:from|import|require(?:_once|_relative)?|include(?:_once)?)[ (]{0,3}(?:__DIR__ ?\. ?)?["']([./][^"'\n]{1,300})["']/g;
const PYTHON_IMPORT = /^[ \t]{0,80}(?:from ([\w.]+) )?import \(?\s{0,80}([\w., ]{1,500})/gm;

export function commentsOf({ name, after }: SourceFile): "hash" | "slash" {
  return /\.(py|rb|pl)$/.test(name) || /^#!.*(python|ruby|perl)/.test(after.slice(0, 200)) ? "hash" : "slash";
}

/** As Node finds a module: with or without its ending, and `.js` for a `.ts`. */
export function moduleAt(place: string, files: SourceFiles): SourceFile[] {
  const names = [...ENDINGS.map((ending) => place + ending), place.replace(/\.js$/, ".ts"), `${place}/__main__.py`];
  return names.flatMap((name) => files.at(name) ?? []).slice(0, 1);
}

function pythonModule(name: string, folders: string[], files: SourceFiles): SourceFile[] {
  const path = name
    .replace(/^\.+/, (dots) => "^/".repeat(dots.length - 1))
    .replaceAll(".", "/")
    .replaceAll("^", "..");
  const places = [".py", "/__init__.py", "/__main__.py"].flatMap((ending) =>
    placesOf(`./${path}${ending}`, { folders }),
  );
  return places.flatMap((place) => files.at(place) ?? []);
}

/** The project's own modules that a program loads. */
export function importsOf(file: SourceFile, folders: string[], files: SourceFiles): SourceFile[] {
  const folder = posix.dirname(file.place);
  const relative = [...file.after.matchAll(RELATIVE_IMPORT)].flatMap(([, path = ""]) =>
    moduleAt(resolvePath(folder, `./${path}`), files),
  );
  if (commentsOf(file) !== "hash") return relative;
  const modules = [...file.after.matchAll(PYTHON_IMPORT)].flatMap(([, from, list = ""]) => {
    const names = list.split(",").map((name) => name.trim().split(" ")[0] ?? "");
    return from === undefined ? names : [from, ...names.map((name) => `${from.replace(/\w$/, "$&.")}${name}`)];
  });
  return [...relative, ...modules.flatMap((name) => pythonModule(name, [folder, ...folders], files))];
}

/** What `python -m NAME` and Django's `manage.py NAME` run. */
export function modulesRunBy({ call, parent, via, folders }: Command, files: SourceFiles): SourceFile[] {
  if (via !== "package" || parent?.call?.program !== "python") return [];
  if (call.program !== "manage.py") return pythonModule(call.words[0] ?? "", folders, files);
  return files.written.filter(({ place }) => place.endsWith(`/management/commands/${call.operands[0]}.py`));
}

/** The new SQL files that a migration tool would find. Those that take a migration back do not run. */
export function migrationsRunBy({ call }: Command, files: SourceFiles): SourceFile[] {
  const isMigrating =
    /^(dbmate|goose|flyway|migrate|sqitch|liquibase)$/.test(call.program) ||
    (!/^(echo|printf|cat|ls|cd|git|grep|mkdir|cp|mv|chmod)$/.test(call.program) &&
      call.operands.slice(0, 3).some((word) => /^([\w-]+:)?migrat(e|ion)(:(up|run|deploy|latest|dev))?$/.test(word)));
  if (!isMigrating || call.operands.some((word) => /^(status|info|new|create|generate|diff)$/.test(word))) return [];
  const up = (sql: string): string =>
    sql.split(/^-- ?(?:migrate:down|\+(?:goose|migrate) down|down migration)/im)[0] ?? "";
  return files.written
    .filter(({ name }) => /(^|\/)(migrat\w+|drizzle)\/.*\.sql$/.test(name) && !/\b(un)?down\.sql$/.test(name))
    .map((file) => ({ ...file, before: up(file.before), after: up(file.after) }));
}

/** The files that a database client is told to read. */
export function sqlIncludes(sql: string): string[] {
  return [...sql.matchAll(/^[ \t]{0,40}(?:\\(?:ir?|include\w*|\.)|\.read|source)[ \t]+["']?([^\s"';]+)/gim)].map(
    ([, path = ""]) => path,
  );
}

const SQL =
  /^\s*(drop\s+(table|database|schema|index|view|user|role|owned)\b|truncate\s+(table\s|[\w."`]+\s*(;|,|$|cascade|restart))|delete\s+from\s|update\s+\S+\s+set\s|alter\s+(table|user|role)\s)/i;

/** A statement's strings, which a later one may hand to a database or a shell. */
export function literalsIn(statement: string): { sql: string[]; shell: string[] } {
  const long = [...statement.matchAll(/("""|''')(.*?)\1/gs)].map(([, , text = ""]) => text);
  const strings = [...long, ...stringsIn(withoutPrinted(statement))];
  const list = /\[\s*["'][a-z][\w-]*["']\s*,/.test(statement) ? [strings.join(" ")] : [];
  return {
    sql: strings.filter((text) => text.split(";").some((part) => SQL.test(part))),
    shell: [...strings, ...list].filter((text) => /^[a-z][\w-]* \S/.test(text)),
  };
}
