import { looksLikeCommand } from "../commands/programs.ts";
import { isComment } from "../edit/code.ts";
import { isBlank } from "../lines.ts";
import type { Certainty, IsFile } from "../types.ts";
import { saysBefore } from "../vocabulary.ts";
import { readPathComment } from "./comment.ts";
import type { Info } from "./info.ts";
import { extensionOf, familyOf, isDocument, tagFitsFile } from "./languages.ts";
import type { Lead } from "./lead.ts";

export interface FileName {
  path: string;
  certainty: Certainty;
  namedByFirstLine: boolean;
}

function codeOf(lines: string[]): string[] {
  return lines.filter((line) => !isBlank(line) && !line.startsWith("#"));
}

function isScript(path: string): boolean {
  return familyOf(extensionOf(path)) === "shell" || path.includes(".husky/");
}

/** Whether the block's lines make or use the file. A script can name itself in a message, but does not run itself. */
function usesFile(path: string, lines: string[]): boolean {
  const name = path.slice(path.lastIndexOf("/") + 1);
  const isUse = (line: string): boolean =>
    line.split(/[\s/<>"']+/).includes(name) && !/^\w+=|^\s*(?:echo|printf) [^>]*$/.test(line);
  return !lines[0]?.startsWith("#!") && codeOf(lines).some(isUse);
}

/** Commands are the content of a script or a document, but of no other file, whatever the block's tag. */
function holdsCommands(path: string, lines: string[]): boolean {
  const code = codeOf(lines);
  if (lines[0]?.startsWith("#!") || code.length === 0 || !code.every(looksLikeCommand)) return false;
  const mayHoldThem = isScript(path) || (isDocument(path) && !/requirements/.test(path)) || /^[^.]*$/.test(path);
  return usesFile(path, lines) || !mayHoldThem;
}

/** A shell block under a file's name may be that file, or the commands that make or use it. */
function isShellFile(path: string, lines: string[], isNear: boolean): boolean {
  if (lines[0]?.startsWith("#!")) return true;
  const [code = ""] = codeOf(lines);
  if (usesFile(path, lines) || code.startsWith("$ ")) return false;
  if (isScript(path)) return isNear;
  return isNear ? !looksLikeCommand(code) : /(?:^|\/)\.env[^/]*$/.test(path) && /^\w+=/.test(code);
}

function isDrawnTree(lines: string[], path: string): boolean {
  return (
    !isDocument(path) && lines.filter((line) => /^[\s│]*[├└]─/.test(line)).length * 2 >= Math.max(lines.length - 1, 1)
  );
}

function fits(path: string, language: string, lines: string[], isNear: boolean): boolean {
  if (!tagFitsFile(language, path) || holdsCommands(path, lines) || isDrawnTree(lines, path)) return false;
  return familyOf(language) !== "shell" || isShellFile(path, lines, isNear);
}

/** Several files in one block, each under its comment, would all land in the first. */
export function findSecondFile({ path, namedByFirstLine }: FileName, lines: string[], isFile: IsFile): number {
  const namesAnother = (line: string, index: number): boolean => {
    const comment = lines[index - 1] === "" && /^[/#<-]/.test(line) ? readPathComment(line, isFile) : undefined;
    return comment?.isBare === true && comment.path !== path && extensionOf(comment.path) !== "";
  };
  return namedByFirstLine ? lines.findIndex(namesAnother) : -1;
}

/** The file whose whole content a block is, by its info string, the prose before it, or its first comment. */
export function nameFile(info: Info, lead: Lead, lines: string[], isFile: IsFile): FileName | undefined {
  const [first = "", second = ""] = lines;
  const hasPreamble = /^(?:#!|<\?php\s*$)/.test(first);
  const comment = readPathComment(hasPreamble ? second : first, isFile);
  const isBare = !hasPreamble && comment?.isBare === true;
  // Beside another name, the comment is content, unless it would break the file.
  const named = (path: string, certainty: Certainty): FileName => {
    const isInTheWay = extensionOf(path) === "json" || /^(?:#!|<\?)/.test(second) || /\bfilepath:/i.test(first);
    return { path, certainty, namedByFirstLine: isBare && isInTheWay };
  };
  if (info.path) {
    if (!isScript(info.path) && holdsCommands(info.path, lines)) return undefined;
    // Code under a document's path is one of the document's examples.
    if (familyOf(extensionOf(info.path)) === "markdown" && !tagFitsFile(info.language, info.path)) return undefined;
    return named(info.path, lead.isAside ? "implied" : lead.claimsWhole ? "stated" : "fenced");
  }
  const commented = comment && fits(comment.path, info.language, lines, true) ? comment : undefined;
  if (commented?.isAside || (isComment(first) && saysBefore(first))) return undefined;
  const { path, certainty, isDistant } = lead;
  const isAgreed =
    !commented || commented.path === path || (!isDistant && (certainty === "stated" || certainty === "labelled"));
  const isMere = certainty === "mentioned";
  if (
    path &&
    certainty &&
    isAgreed &&
    !(isMere && commented) &&
    fits(path, info.language, lines, !isDistant && !isMere)
  ) {
    return named(commented?.path.endsWith(`/${path}`) ? commented.path : path, certainty);
  }
  if (!commented || (lead.isAside && (isFile(commented.path) || lead.path === undefined))) return undefined;
  return { path: commented.path, certainty: lead.claimsWhole ? "stated" : "implied", namedByFirstLine: isBare };
}
