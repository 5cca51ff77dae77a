import { indentOf } from "../lines.ts";

// Just enough about source code, in any language, to tell a whole file from a part of one.

/** Something that a file holds by name: a function, a type, a route, a key, a rule or a heading. */
export interface Definition {
  name: string;
  /** Other code in the file can refer to it by that name alone. */
  isBinding: boolean;
  /** It lies inside a function. */
  isLocal?: boolean;
}

const LONGEST_LINE = 400;
const COMMENT = /^(?:\/\/|#(?:\s|$|[^\0-\x7f]|\.{3})|--(?:\s|$)|;+\s|\{?\s?\/\*|\*(?:\s(?!\s*[{,])|$|\/)|<!--|\{#|<%#)/;
const PREAMBLE =
  /^(?:#!|<\?(?:php|xml)|<!doctype|import[\s({]|from \S+ import |package \S|using [\w.]+;|use [\w\\:]+|#include|namespace |require[ _(]|defmodule |["']use \w+["']|FROM \S|@(?:import|tailwind|use) |(?:const|let|var) .{1,200}= ?require\()/i;
const DECLARATION =
  /^(?:(?:export|default|public|private|protected|internal|static|abstract|final|async|pub|declare|data|open) )*(?:function\*?|def|defp|class|interface|type|enum|struct|trait|fn|fun|func(?: \([^)]*\))?|module|sub|model|create table(?: if not exists)?) (?:self\.)?([\p{L}_$][\p{L}\p{N}_$]*)/iu;
const VARIABLE = /^(?:export )?(?:(?:const|let|var|val) ([\w$]+)|([A-Za-z_][\w.]*)(?:: [^=]{1,60})? ?=(?!=))/;
const METHOD =
  /^(?!(?:if|for|while|switch|catch|return|else|with|await|new|throw)\b)(?:[\w<>[\],.?*&:]+ ){0,6}[*&]?(\w+) ?\([^;"'`]*\)[^;=()]{0,60}(?:\{|(?<=^(?:public|private|protected) .*))$/;
const INNER_FUNCTION = /^const (\w+) = (?:async )?(?:\(.*=>|use\w+\()/;
const ROUTE = /^(?:@?[\w$]+(?:\.|::|->))*[\w$]+\(\s?(["'`])[^"'`]*\1(?=\s?,)/;
const KEY = /^(["']?)([\w@./-]+)\1:(?:\s|$)/;
const SECTION = /^(?:\[[^\]]{1,80}\]|[.#@:\w*][^{}();=]{0,120}(?= ?\{))/;

export function isComment(line: string): boolean {
  return COMMENT.test(line.trimStart());
}

/** More than brackets and block ends, which every file has. */
export function isSubstantial(line: string): boolean {
  return /[\p{L}\p{N}]/u.test(line) && !/^\s{0,200}(?:end|fi|done|else|<\/[\w.-]+>)\W*$/.test(line);
}

/** A line of the kind that files start with: a shebang, a package's name, an import. */
export function isPreamble(line: string): boolean {
  return PREAMBLE.test(line.slice(0, LONGEST_LINE));
}

function definitionOn(line: string, isProse: boolean): Definition | undefined {
  const code = line.trim();
  const depth = indentOf(line).replaceAll("\t", "    ").length;
  if (isProse) return /^#{1,6} /.test(line) ? { name: code, isBinding: false } : undefined;
  if (depth > 4 || code.length > LONGEST_LINE || isComment(code) || isPreamble(code)) return undefined;
  const [, variable, setting] = (depth === 0 && VARIABLE.exec(code)) || [];
  const declared = DECLARATION.exec(code)?.[1] ?? variable ?? setting;
  if (declared) return { name: declared, isBinding: depth === 0 };
  const local = INNER_FUNCTION.exec(code)?.[1];
  if (local) return { name: local, isBinding: false, isLocal: true };
  const member = METHOD.exec(code)?.[1];
  const isKey = depth === 0 || (depth === 2 && code.endsWith(":")) || (code.startsWith('"') && depth <= 2);
  const other = depth === 0 ? (ROUTE.exec(code)?.[0] ?? SECTION.exec(code)?.[0].trim()) : undefined;
  const name = member ?? (isKey ? KEY.exec(code)?.[2] : undefined) ?? other;
  return name === undefined || /^(?:else|try|finally|except)$/.test(name) ? undefined : { name, isBinding: false };
}

export function definitionsIn(lines: string[], isProse: boolean): Definition[] {
  return lines.flatMap((line) => definitionOn(line, isProse) ?? []);
}

/** The names that a file's imports bring in. */
export function importsIn(lines: string[]): string[] {
  return lines.filter(isPreamble).flatMap((line) => {
    const [, ...lists] =
      /^(?:import (.*?)(?: from .*)?|from \S+ import (.*)|(?:const|let|var) (.*?)= ?require.*)$/.exec(line) ?? [];
    const list = lists.find(Boolean) ?? "";
    return /["';]/.test(list) ? [] : (list.match(/[\w$]+(?= *(?:[,})]|$))/g) ?? []);
  });
}

function withoutText(lines: string[]): string {
  const code = lines.filter((line) => line.length <= LONGEST_LINE && !isComment(line));
  return code.map((line) => line.replace(/"[^"]*"|'[^']*'|`[^`]*`|\s(?:\/\/|#) .*/g, '""')).join("\n");
}

/** The names that the code calls or reaches into, and that nothing in it could have defined. */
export function freeNames(lines: string[]): Set<string> {
  const [used, other] = [new Set<string>(), new Set<string>()];
  if (lines.some((line) => /import \*\s*$/.test(line))) return used;
  for (const [, before, name = "", after] of withoutText(lines).matchAll(/(<\/?|\.)?([A-Za-z_$][\w$]*)(\(|\.\w)?/g)) {
    if (before !== ".") (before || after ? used : other).add(name);
  }
  for (const { name } of definitionsIn(
    lines.map((line) => line.trim()),
    false,
  ))
    other.add(name);
  for (const name of importsIn(lines)) other.add(name);
  return used.difference(other);
}

/** How many more braces the code opens than it closes. */
export function openBraces(lines: string[]): number {
  const code = withoutText(lines);
  return code.split("{").length - code.split("}").length;
}

/** Whether a line is a new comment that holds one of the file's lines of code. */
export function isSwitchedOff(line: string, had: Set<string>): boolean {
  const text = line.trim().slice(0, LONGEST_LINE);
  const inner = text
    .replace(/^(?:\/\/|#|--|\{?\/\*|<!--) ?/, "")
    .replace(/(?:\*\/\}?|-->)$/, "")
    .trim();
  return inner !== text && !had.has(text) && isSubstantial(inner) && had.has(inner);
}
