import { tidyPath } from "../naming/paths.ts";
import { cutOff, refusal } from "../refusal.ts";
import type { IsFile } from "../types.ts";

/** What the lines before a file's first hunk say. */
export interface DiffHeader {
  from: string | undefined;
  to: string | undefined;
  action: "change" | "create" | "delete" | "move" | "copy";
  executable: boolean | undefined;
  /** Only two different names suggest the move, and a header that was cut off has those too. */
  needsHunks?: boolean;
  /** The index of the line after them. */
  end: number;
}

const EXTENDED =
  /^(index|old mode|new mode|new file mode|deleted file mode|(?:dis)?similarity index|(?:rename|copy) (?:from|to)|Binary files|GIT binary)\b ?(.*)$/;
const ESCAPED: Record<string, string> = { t: "\t", n: "\n" };
const NOTHING = /^(?:[ab]\/)?\/?dev\/null$/;

/** Git quotes a name with unusual characters, and gives its bytes in octal. Plain diff adds a time after a tab. */
function readName(text: string): string {
  const quoted = /^"((?:[^"\\]|\\.)*)"/.exec(text)?.[1];
  if (quoted === undefined)
    return text.replace(/\t.*| +\d{4}-\d\d-\d\d \d.*| \((?:new|orig|mod|upd)[\w ]*\)$/, "").trim();
  const bytes = Buffer.from(quoted)
    .toString("latin1")
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPED[code] ?? code),
    );
  return Buffer.from(bytes, "latin1").toString();
}

function gitNames(text: string): string[] {
  const middle = (text.length - 1) / 2;
  const isSame = text[middle] === " " && text.slice(2, middle) === text.slice(middle + 3);
  const names = isSame ? [text.slice(0, middle), text.slice(middle + 1)] : text.split(/ (?="?b\/)/);
  return (names.length === 2 ? names : text.split(" ")).map(readName);
}

/** Takes off `a/` and `b/`, or the two folders that `diff -r` compared, unless the project really has them. */
function withoutPrefixes(from: string | undefined, to: string | undefined, isFile: IsFile): (string | undefined)[] {
  const tail = (name: string | undefined): string | undefined => name?.slice(name.indexOf("/") + 1);
  const names = [from, to];
  if ((from?.startsWith("a/") ?? true) && (to?.startsWith("b/") ?? true)) return names.map(tail);
  if (from !== to && tail(from) === tail(to) && !isFile(from ?? "") && isFile(tail(to) ?? "")) return names.map(tail);
  return names.map((name) => (name && /^[ab]\//.test(name) && !isFile(name) ? tail(name) : name));
}

export function isNamePair(lines: string[], index: number): boolean {
  return /^--- \S/.test(lines[index] ?? "") && /^\+\+\+ \S/.test(lines[index + 1] ?? "");
}

export function readDiffHeader(lines: string[], start: number, line: number, isFile: IsFile): DiffHeader {
  const facts = new Map<string, string>();
  const isGit = lines[start]?.startsWith("diff --git ") ?? false;
  let names = isGit ? gitNames(lines[start]?.slice(11, 4000) ?? "") : [];
  let end = isGit ? start + 1 : start;
  for (let match = EXTENDED.exec(lines[end] ?? ""); match; match = EXTENDED.exec(lines[++end] ?? "")) {
    facts.set(match[1] ?? "", match[2] ?? "");
  }
  if (isNamePair(lines, end)) {
    names = lines.slice(end, end + 2).map((each) => readName(each.slice(4, 4000)));
    end += 2;
  }
  if (names.length < 2) throw cutOff(line, "this diff's header names only one file");
  const mode = facts.get("new file mode") ?? facts.get("new mode");
  const isBinary = (facts.has("Binary files") || facts.has("GIT binary")) && !facts.has("deleted file mode");
  if (isBinary || /\b1[26]0000\b/.test(`${mode} ${facts.get("index")?.split(" ")[1]}`)) {
    throw refusal(line, "this diff is for a binary file, a symlink or a submodule.", "Use a command for that change.");
  }
  const [left, right] = names.map((name) => (NOTHING.test(name) ? undefined : tidyPath(name)));
  const [from, to] = withoutPrefixes(left, right, isFile);
  const header = { from, to, end, executable: mode === undefined ? undefined : /[1357]..$/.test(mode.trim()) };
  for (const [verb, action] of [
    ["rename", "move"],
    ["copy", "copy"],
  ] as const) {
    const [source, target] = [facts.get(`${verb} from`), facts.get(`${verb} to`)];
    if (source && target) return { ...header, action, from: readName(source), to: readName(target) };
  }
  if (from === undefined || facts.has("new file mode")) return { ...header, action: "create" };
  if (to === undefined || facts.has("deleted file mode")) return { ...header, action: "delete" };
  // Two names are one file and its backup or draft, unless only the first exists.
  if (from === to || isFile(to) || !isFile(from)) return { ...header, action: "change", from: to };
  return to.startsWith(`${from}.`)
    ? { ...header, action: "change", to: from }
    : { ...header, action: "move", needsHunks: true };
}
