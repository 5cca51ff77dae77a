import { posix } from "node:path";
import { quote, remotePath, Script, sh } from "../base/shell.ts";
import { liveFolder } from "../config/folders.ts";
import type { Target } from "../config/types.ts";

export interface FileSource {
  /** As the config has it. */
  name: string;
  /** The folder that the pattern starts from, with its slash, and how a label shows that folder. */
  base: Script;
  shownBase: string;
  /** One word, which the server's shell expands. */
  pattern: Script;
  isGlob: boolean;
}

/** Where a program's log starts: at a time on the server's clock, or that many lines from its end. */
export type Start = { since: string } | { lines: number };

export interface ProgramSource {
  name: string;
  command(start: Start, follow: boolean): string[];
}

const WILDCARD = /(\*+|\?|\[!?[\w.-]+\])/;
const PROGRAM = /^(journal|docker):\s*(\S.*)$/;

function expandBraces(pattern: string): string[] {
  const [, before, choices, after] = /^(.*?)\{([^{}]*,[^{}]*)\}(.*)$/.exec(pattern) ?? [];
  return choices?.split(",").flatMap((choice) => expandBraces(before + choice + after)) ?? [pattern];
}

function fileSource(target: Target, name: string): FileSource {
  const [, start = "", rest = ""] = /^(\/|~\/|\$HOME\/|)(.*)$/s.exec(name) ?? [];
  const folder = start === "" ? liveFolder(target) : remotePath("~");
  const base = start === "/" || folder.text === "/" ? sh`/` : sh`${folder}/`;
  const pieces = posix.normalize(rest).split(WILDCARD);
  const word = pieces.map((piece, index) => (index % 2 === 1 || piece === "" ? piece : quote(piece))).join("");
  return { name, base, shownBase: start, pattern: sh`${base}${new Script(word)}`, isGlob: pieces.length > 1 };
}

export function fileSources(target: Target): FileSource[] {
  const names = target.logs.filter((name) => !PROGRAM.test(name)).flatMap(expandBraces);
  return [...new Set(names)].map((name) => fileSource(target, name));
}

function journalCommand(target: Target, unit: string): ProgramSource["command"] {
  const isUserUnit = /\bsystemctl\b[^;&|]*\s--user\b/.test(target.restartCmd ?? "");
  return (start, follow) => [
    ...["journalctl", "-u", unit, ...(isUserUnit ? ["--user-unit", unit] : []), "--no-pager"],
    ...("since" in start ? ["--since", `@${start.since}`, "--no-tail"] : ["-n", String(start.lines)]),
    ...(follow ? ["-f"] : []),
  ];
}

function dockerCommand(container: string): ProgramSource["command"] {
  return (start, follow) => [
    ...["docker", "logs"],
    ...("since" in start ? ["--since", start.since] : ["--tail", String(start.lines)]),
    ...(follow ? ["-f"] : []),
    ...(container.startsWith("-") ? ["--", container] : [container]),
  ];
}

export function programSources(target: Target): ProgramSource[] {
  return [...new Set(target.logs)].flatMap((name) => {
    const [, kind, subject] = PROGRAM.exec(name) ?? [];
    if (subject === undefined) return [];
    return [{ name, command: kind === "journal" ? journalCommand(target, subject) : dockerCommand(subject) }];
  });
}

/** journalctl's remarks about itself, which are not part of the log. */
export function isJournalRemark(line: string): boolean {
  return /^-- (No entries|Logs begin|Journal begins).* --$/.test(line);
}
