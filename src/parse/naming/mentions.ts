import type { IsFile } from "../types.ts";
import { couldBePath, looksLikePath, tidyPath } from "./paths.ts";

/** A line of prose without its Markdown, in lower case, with `§` for each path and `¤` for other inline code. */
export interface Wording {
  text: string;
  paths: string[];
  /** A heading, or a line that is bold throughout. */
  isTitle: boolean;
}

const LONGEST = 600;
const DECORATION =
  /^(?:[\s>]|#{1,6}\s|[-*+•]\s|\d{1,3}[.)]\s|\d\ufe0f?\u20e3|[\p{Extended_Pictographic}\p{So}→]|\ufe0f|\u200d)+/u;
const TAG = /<\/?(?:b|strong|em|code|summary|details|path|file|filename|h\d|p)>/g;

function count(text: string, character: string): number {
  return text.split(character).length - 1;
}

/** Parts a word from the punctuation around it. Brackets that pair up inside a path belong to it. */
function peel(word: string): [before: string, core: string, after: string] {
  let start = 0;
  let end = word.length;
  for (;;) {
    const core = word.slice(start, end);
    const surplus = count(core, "(") + count(core, "[") - count(core, ")") - count(core, "]");
    const isWrapped = /^(?:\([^()]*\)|\[[^[\]]*\]|_.*_)$/.test(core);
    if (/[.,:;!?"'”’]$/.test(core) || (surplus < 0 && /[)\]]$/.test(core))) end--;
    else if (/^["'“‘]/.test(core) || (surplus > 0 && /^[([]/.test(core))) start++;
    else if (isWrapped) [start, end] = [start + 1, end - 1];
    else return [word.slice(0, start), core, word.slice(end)];
  }
}

export function readWording(line: string, isFile: IsFile): Wording {
  const source = line
    .trim()
    .slice(-LONGEST)
    .replace(/[§¤]/g, "")
    .replaceAll("：", ": ")
    // Chinese and Japanese put no space around a name.
    .replace(/(?<=[^\0-\u2e7f])([\w./-]+\.\w+)(?=[^\0-\u2e7f]|: |$)/g, (name, _, at: number, all: string) =>
      /^[^\s`]*\/[^\s`]*$/.test(all.slice(0, at).split(/[\s`]/).at(-1) ?? "") ? name : ` ${name} `,
    )
    .replace(TAG, "")
    .replace(/\\([_*[\]().#-])/g, "$1");
  const body = source.replace(DECORATION, "");
  const isTitle = /^#{1,6}\s/.test(source) || /^\*\*[^*]+\*\*:?$/.test(body);
  const plain = body
    .replace(/(?<![\w/])\[([^[\]]+)\]\([^()\s]+\)/g, "$1")
    .replaceAll("*", "")
    .replace(DECORATION, "")
    .replace(/^(file(?:name|path)?|path):(?=\S)/i, "$1: ");
  const paths: string[] = [];
  const take = (path: string): string => {
    paths.push(path);
    return "§";
  };
  // A name with spaces needs quotes or backticks, unless it is the whole line.
  const [, label = "", whole = ""] = /^((?:file(?:name)?|path): )?(.*?):?$/i.exec(plain) ?? [];
  const isSpaced = (path: string): boolean =>
    path.includes(" ") && (isFile(path) || (/^[\w.-]+\/[\w /-]+\.\w+$/.test(path) && looksLikePath(path, isFile)));
  if (isSpaced(whole)) return { text: take(whole), paths, isTitle };
  const isCalledFile = label !== "" || /\b(?:file|script)\b/i.test(plain);
  const text = plain.replace(/`([^`]+)`|[^\s`]+/g, (word, code: string | undefined) => {
    const [before, core, after] = code === undefined ? peel(word) : ["", code.trim(), ""];
    const [, name = core, lines] = /^(.+?)((?::|#L)\d+(?:[-:]L?\d+)?)$/.exec(core) ?? [];
    const path = tidyPath(name);
    const isSetApart = (core === whole && label !== "") || (code !== undefined && isCalledFile && /^\w.*\//.test(path));
    const isPath = path.includes(" ")
      ? isSpaced(path) || (word === whole && /^[A-Z][\w -]+\.\w+$/.test(path) && looksLikePath(path, isFile))
      : (isSetApart ? couldBePath : looksLikePath)(path, isFile);
    // A file called `test` must not turn that word into a path wherever it occurs.
    const isPlainWord = code === undefined && core !== whole && /^[a-z]+$/.test(path);
    if (isPath && !isPlainWord) return `${before}${take(path)}${lines ? " line 1" : ""}${after}`;
    return code === undefined ? word : "¤";
  });
  return { text: text.toLowerCase().replaceAll("’", "'").trim(), paths, isTitle };
}
