import { findBlank } from "../commands/blanks.ts";
import { hunkLines } from "../forms/hunks.ts";
import { CLOSING_MARKER, isSearchMarker } from "../forms/search-replace.ts";
import { isBlank } from "../lines.ts";
import { extensionOf, familyOf, isDocument } from "../naming/languages.ts";
import { excerpt } from "../refusal.ts";
import type { Certainty, Hunk, Intent, WholeFile } from "../types.ts";
import { isSubstantial } from "./code.ts";
import { compare, isAccountedFor, isIllustration, whyDependent, whyIncomplete, whyShort } from "./fragments.ts";
import { Misfit } from "./misfit.ts";
import { findPlaceholder, looksAbridged } from "./placeholders.ts";

/** What a block that names a file turns out to be: all of it, lines that it has already, or a piece with no place. */
export type Finding = "whole" | "quotation" | "unplaced";

const SAY_SO = "To replace a file, give all of it. To change a part, use SEARCH/REPLACE.";
const OR_FORCE = `${SAY_SO} If the block is meant as the whole file, \`remote-bridge apply --last --force\` writes it.`;
const MOST_NAMED = 6;

function filled(lines: string[]): string[] {
  return lines.filter((line) => !isBlank(line));
}

/** A comment that only names the file is left out, unless the file already starts with it. */
export function contentOf({ lines, namedByFirstLine }: WholeFile, old: string[]): string[] {
  if (!namedByFirstLine || lines[0]?.trim() === old[0]?.trim()) return lines;
  return lines.slice(lines[1] === "" ? 2 : 1);
}

/** The block as a diff, if it marks lines with `+` and `-` as no file of this kind does. */
export function asHunk(path: string, old: string[], lines: string[], line: number): Hunk | undefined {
  const isMarked = (text: string): boolean => /^[-+](?![-+])/.test(text) && isSubstantial(text);
  const had = new Set(old.map((text) => text.trim()));
  const marked = lines.filter((text) => isMarked(text) && !had.has(text.trim()));
  const family = familyOf(extensionOf(path));
  if (marked.length === 0 || family === "diff") return undefined;
  const adds = marked.some((text) => text.startsWith("+"));
  const fitsFile = marked.some((text) => had.has(text.slice(1).trim()));
  // Lists, and the strings of a program, have lines that start so too.
  const mayHaveLists =
    !family || family === "markdown" || family === "yaml" || lines.some((text) => /"""|'''|`|<</.test(text));
  const isAllAdded = filled(lines).every((text) => text.startsWith("+"));
  const isDiff = mayHaveLists ? (adds && fitsFile) || (isAllAdded && family === "yaml") : adds || fitsFile;
  return isDiff ? { line, anchors: [], start: old.length === 0 ? 0 : undefined, ...hunkLines(lines) } : undefined;
}

/** The markers of an edit in a form that was not recognised must not end up in a file. */
export function refuseMarkers(path: string, old: string[], lines: string[]): void {
  const isMarker = (line: string): boolean =>
    /^(?:<{7} \S|@@ -\d.* @@|:start_line:\d)/.test(line) ||
    (!/^\s/.test(line) && (isSearchMarker(line) || CLOSING_MARKER.test(line)));
  const index = lines.findIndex(isMarker);
  const found = lines[index];
  if (!found || old.some(isMarker)) return;
  // A document may show an edit as an example, which is not an edit to the document's own lines.
  if (isDocument(path) && found !== filled(lines)[0] && !filled(old).includes(lines[index + 1] ?? "")) return;
  const isInString = lines.slice(0, index).some((line) => /"""|'''|`|<<\W?\w/.test(line));
  if (/^(?:diff|patch)$/.test(extensionOf(path)) || (isInString && old.length === 0)) return;
  throw new Misfit(`the block mixes a file's content with the marker of an edit: ${excerpt(found)}`, SAY_SO);
}

function examineNew(path: string, after: string[], certainty: Certainty): Finding {
  const isUnsure = certainty === "mentioned" || certainty === "implied";
  const isExcerpt = !isDocument(path) && looksAbridged(after, isUnsure);
  const why = isExcerpt ? "the block leaves out code with a placeholder" : whyIncomplete(path, after);
  if (why === undefined) return isUnsure && isIllustration(path, after) ? "unplaced" : "whole";
  if (isUnsure) return "unplaced";
  throw new Misfit(`${why}, so it seems to be a part of a file that the project does not have.`, OR_FORCE);
}

/** A sample of a settings file must not replace the real values. */
function refuseBlanks(path: string, before: string[], after: string[]): void {
  if (!/(?:^|\/)\.env(?!.*(?:example|sample|template|dist))[^/]*$/.test(path)) return;
  const had = new Set(before);
  const named = new Set(before.map((line) => line.split("=", 1)[0]));
  const found = after.find(
    (line) => !had.has(line) && named.has(line.split("=", 1)[0]) && findBlank(line) !== undefined,
  );
  if (found)
    throw new Misfit(
      `a blank to fill in would replace a real value: ${excerpt(found)}`,
      "Change only the other lines, with SEARCH/REPLACE.",
    );
}

function lossText(lost: string[]): string {
  const more = lost.length > MOST_NAMED ? ` and ${lost.length - MOST_NAMED} more` : "";
  return lost.length > 0
    ? `\nWriting it would lose: ${lost
        .slice(0, MOST_NAMED)
        .map((name) => excerpt(name, 60))
        .join(", ")}${more}`
    : "";
}

/** Throws if writing `lines` in place of `old` would lose code that the answer did not mean to remove. */
export function examine(path: string, old: string[], lines: string[], certainty: Certainty, intent: Intent): Finding {
  const [before, after] = [filled(old), filled(lines)];
  if (before.length === 0) return examineNew(path, after, certainty);
  refuseBlanks(path, before, after);
  const seen = compare(path, before, after);
  const placeholder = findPlaceholder(before, after, { isProse: isDocument(path), isQuoted: false });
  const dependent = whyDependent(path, before, after);
  const isMeant = certainty === "stated" || isAccountedFor(seen, intent);
  const short = isMeant ? undefined : whyShort(path, before, after, seen, certainty);
  const dropsLittle = before.length - after.length <= 2 && seen.size > 0.5 && seen.lost.length === 0;
  const isCut = !isMeant && !dropsLittle && !(seen.keepsStart && seen.keepsEnd);
  // With nothing new in it, a part of the file is a recap. With the file's start and end, it may be a shortening.
  const mayShorten = seen.keepsStart && (seen.keepsEnd || intent.removes) && !placeholder && !dependent;
  if (seen.isSubset && certainty !== "stated" && (placeholder || dependent || isCut) && !mayShorten) return "quotation";
  const why = dependent ?? short;
  if (certainty === "mentioned" && (placeholder || why || seen.kept < 0.5)) return "unplaced";
  if (placeholder) {
    throw new Misfit(
      `a placeholder would wipe the code that it stands for: ${excerpt(placeholder)}${lossText(seen.lost)}`,
      OR_FORCE,
    );
  }
  if (why) throw new Misfit(`${why}, so it seems to be only a part of the file.${lossText(seen.lost)}`, OR_FORCE);
  return "whole";
}
