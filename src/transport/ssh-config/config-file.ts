import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { decodeText } from "../../base/encoding.ts";
import type { BridgeError } from "../../base/errors.ts";
import { connectionError } from "../errors.ts";

export interface Directive {
  /** In lower case. */
  keyword: string;
  args: string[];
  /** The arguments as written, for those that are shell text. */
  rest: string;
  /** File and line. */
  place: string;
}

export function configError(place: string, problem: string): BridgeError {
  return connectionError(
    "ssh_config",
    `${place}: ${problem}`,
    "Fix your ssh_config. `ssh -G HOST` shows how it reads.",
  );
}

export function configWord(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replace(/[\r\n]/g, " ")}"`;
}

/** One of OpenSSH's text files. As for `ssh`, one that cannot be read counts as empty. */
export function readLines(path: string): string[] {
  try {
    return decodeText(readFileSync(path)).text.split(/\r?\n/);
  } catch {
    return [];
  }
}

function splitArguments(text: string, place: string): string[] {
  const args: string[] = [];
  const word = /\s*((?:\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s"'])+)/y;
  for (let at = 0; at < text.length && !text.slice(at).trimStart().startsWith("#"); at = word.lastIndex) {
    const written = word.exec(text)?.[1];
    if (written === undefined) throw configError(place, "a quote is not closed.");
    const plain = (part: string): string => part.replace(/\\(["'\\ ])/g, "$1");
    const parts = /\\.|"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'/g;
    args.push(written.replace(parts, (part, double?: string, single?: string) => plain(double ?? single ?? part)));
  }
  return args;
}

export function readDirectives(path: string): Directive[] {
  return readLines(path).flatMap((line, index) => {
    const [, keyword, rest = ""] = /^"?(\w+)"?\s*=?\s*(.*)$/.exec(line.trim()) ?? [];
    if (keyword === undefined) return [];
    const place = `${path} line ${index + 1}`;
    return { keyword: keyword.toLowerCase(), args: splitArguments(rest, place), rest, place };
  });
}

/** The paths that an `Include` names, in order. */
export function expandGlob(pattern: string): string[] {
  if (!/[*?[]/.test(pattern)) return [pattern];
  const name = basename(pattern);
  const glob = new Bun.Glob(name);
  const matches = (entry: string): boolean => glob.match(entry) && entry.startsWith(".") === name.startsWith(".");
  return expandGlob(dirname(pattern)).flatMap((folder) => {
    try {
      return readdirSync(folder)
        .filter(matches)
        .sort()
        .map((entry) => join(folder, entry));
    } catch {
      return [];
    }
  });
}
