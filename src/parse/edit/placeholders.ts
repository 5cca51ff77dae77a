import { isBlank } from "../lines.ts";
import { saysRemove, saysUnchanged } from "../vocabulary.ts";
import { isComment, isSubstantial, isSwitchedOff } from "./code.ts";

const DOTS = "(?:\\.{3}|…|\\. \\. \\.)";
const CODE =
  "(?:code|file|class(?:es)?|methods?|functions?|imports?|routes?|handlers?|components?|config(?:uration)?|contents?|implementation|logic|lines|module|script|styles?|css|html|markup|template|fields|properties|settings|options|tests|sections?|stuff|body|definitions|endpoints|dependencies|rules|document|readme|setup|middleware|services|app|page|variables)";
const SAME =
  "(?:unchanged|unmodified|untouched|omitted|elided|truncated|not shown|(?:remains?|stays?|is|are) (?:exactly )?(?:the )?same|same as (?:before|above|original|previous)|as before|as[ -]is|as it was|no changes?)";
const EARLIER = "(?:existing|previous|original|remaining|other|rest|remainder)";

/** Wording that nothing but a placeholder has. */
const CERTAIN = new RegExp(
  [
    `^${DOTS}$`,
    `^${DOTS}.*(?:${DOTS}$|\\b(?:${EARLIER}|${SAME}|same|more|keep|etc)\\b)`,
    `^(?:\\w+ ){0,2}${EARLIER}\\b(?: \\S+){0,4} ?${DOTS}$`,
    `^(?:\\S+ ){0,4}(?:${EARLIER}|everything|${CODE})\\b[,:]?(?: \\S+){0,6} \\(?${SAME}\\b(?: \\w+){0,2}\\W*$`,
    `^${SAME}(?: ${CODE}| here| below| above| needed)*\\W*$`,
    `^(?:the )?(?:rest|remainder) of (?:\\S+ ){0,3}${CODE}(?: (?:goes |go )?here| follows| continues| below)?\\W*$`,
    `^(?:keep|leave|retain|insert) (?:all |the |your )*${EARLIER} (?:\\S+ ){0,2}${CODE}\\b`,
    `^(?:all |the |your )*${EARLIER} (?:\\S+ ){0,3}(?:goes here|go here|here|remains?)\\W*$`,
    "\\bfor brevity\\b",
  ].join("|"),
);
/** Wording that an honest comment can have too. */
const POSSIBLE = new RegExp(
  [
    `^${DOTS}`,
    `\\b${SAME}\\W*$`,
    `^(?:all |the |your |keep )*${EARLIER} (?:\\S+ ){0,2}${CODE}\\W*$`,
    `^(?:etc|and so on|snip)\\W*$`,
  ].join("|"),
);
const COMMENT = /(?:^|[\s{(>])(?:\/\/+|#+|--|;+|\/\*+|<!--|\{#|<%#|"""|^\* )(.*?)(?:\*+\/.*|-->.*|#\}|%>|""")?$/;
const BRACKETED = /^[*_]*[[(<](.*)[\])>][*_]*,?$/;

interface Setting {
  isProse: boolean;
  /** `before` is what an edit quotes, not a whole file. */
  isQuoted: boolean;
}

type Likelihood = "certain" | "possible" | undefined;

function likelihoodOf(line: string): Likelihood {
  const code = line.trim().toLowerCase();
  if (code.length > 200) return undefined;
  if (/^(?:\.{3}|…),?$|[{[(>] ?(?:\.{3}|…) ?(?:[}\]]|<\/\w+>)[;,)]*$|^"\.{3}"/.test(code)) return "possible";
  const comment = COMMENT.exec(code)?.[1] ?? (/^(?:\.{3} |…)|^\.{3}\w+ \w/.test(code) ? code : undefined);
  const text = (comment ?? code).trim();
  const inner = /\.{3}\w/.test(text) && comment === undefined ? undefined : BRACKETED.exec(text)?.[1]?.trim();
  if (comment === undefined && !/ |^\.{3}$|^unchanged$/.test(inner ?? "")) return undefined;
  return CERTAIN.test(inner ?? text)
    ? "certain"
    : POSSIBLE.test(inner ?? text) || saysUnchanged(text)
      ? "possible"
      : undefined;
}

function filled(lines: string[]): string[] {
  return lines.filter((line) => !isBlank(line)).map((line) => line.trim());
}

function uniqueLines(lines: string[]): Map<string, number> {
  const places = new Map<string, number>();
  for (const [index, line] of lines.entries()) places.set(line, places.has(line) ? -1 : index);
  return places;
}

/** The stretches of the two versions that lie between the lines which each has once, in the same order. */
function gapsBetween(before: string[], after: string[]): { old: string[]; now: string[] }[] {
  const [inOld, inNew] = [uniqueLines(before), uniqueLines(after)];
  const gaps: { old: string[]; now: string[] }[] = [];
  let [oldStart, newStart] = [0, 0];
  for (const [index, line] of after.entries()) {
    const at = inOld.get(line) ?? -1;
    if (at < oldStart || inNew.get(line) !== index) continue;
    gaps.push({ old: before.slice(oldStart, at), now: after.slice(newStart, index) });
    [oldStart, newStart] = [at + 1, index + 1];
  }
  return [...gaps, { old: before.slice(oldStart), now: after.slice(newStart) }];
}

/** A new comment that introduces no new code, at a place where code has gone. Its language does not matter. */
function commentInPlaceOfCode(before: string[], after: string[], { isProse, isQuoted }: Setting): string | undefined {
  const [had, has] = [new Set(before), new Set(after)];
  const isRemark = (line: string): boolean =>
    isProse ? line.startsWith("<!--") : isComment(line) || /\{ ?\/\*.*\*\/ ?\}\W*$/.test(line);
  const isCode = (line: string): boolean => isSubstantial(line) && !isRemark(line);
  for (const { old, now } of gapsBetween(before, after)) {
    const gone = old.filter((line) => isCode(line) && !has.has(line));
    const lastCode = now.findLastIndex((line) => isCode(line) && !had.has(line));
    const added = now.filter((line) => isCode(line) && !had.has(line)).length;
    // An edit that quotes the lines it replaces is likelier to mean it.
    if (gone.length - added < (isQuoted ? 3 : added === 0 && old.length > 1 ? 1 : 2)) continue;
    const remarks = now.slice(lastCode + 1).filter((line) => isRemark(line) && !had.has(line) && isSubstantial(line));
    if (remarks.length > 0 && !remarks.some((line) => isSwitchedOff(line, had) || saysRemove(line))) return remarks[0];
  }
  return undefined;
}

/** Whether a block for a new file was cut out of a longer one. Where `isUnsure`, any placeholder shows that. */
export function looksAbridged(lines: string[], isUnsure: boolean): boolean {
  const marks = isUnsure
    ? lines.filter(isComment)
    : [lines[0] ?? "", lines.at(-1) ?? ""].filter((line) => /existing|rest of|unchanged/i.test(line));
  return marks.some((line) => likelihoodOf(line) === "certain");
}

/** The line of `after`, such as "// rest unchanged", that stands where `before` has code. */
export function findPlaceholder(before: string[], after: string[], setting: Setting): string | undefined {
  const [oldLines, newLines] = [filled(before), filled(after)];
  const [had, has] = [new Set(oldLines), new Set(newLines)];
  const lost = oldLines.filter((line) => !has.has(line)).length;
  if (lost === 0) return undefined;
  const isMuchLost = lost > 1 && (newLines.length <= oldLines.length || lost * 2 > oldLines.length);
  const found = newLines.find((line, index) => {
    // The file's own "// ..." can be reused as a placeholder, which shows when most of the file goes.
    if (had.has(line)) return newLines.length * 2 < oldLines.length && likelihoodOf(line) === "certain";
    const likelihood = likelihoodOf(line);
    const above = newLines[index - 1] ?? "";
    // In Python, three dots are the body of a new stub.
    const isStub = line === "..." && /:$|"""$/.test(above) && !had.has(above);
    return likelihood === "certain" || (likelihood === "possible" && isMuchLost && !isStub);
  });
  return found ?? commentInPlaceOfCode(oldLines, newLines, setting);
}
