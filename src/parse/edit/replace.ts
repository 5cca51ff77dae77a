import { isBlank } from "../lines.ts";
import type { HunkLine, Replacement } from "../types.ts";
import type { Document, Line } from "./document.ts";
import { isInPlace } from "./in-place.ts";
import { closest, describeNearest, describePlaces } from "./matches.ts";
import { Misfit } from "./misfit.ts";
import { splice } from "./splice.ts";

interface Halves {
  search: string[];
  replace: string[];
}

const MOST_DIVIDERS = 16;

function halvesAt({ lines }: Replacement, divider: number): Halves {
  return { search: lines.slice(0, divider), replace: lines.slice(divider + 1) };
}

/** The content, if this is the form that creates a file: one with nothing to search for. */
export function createdBy(edit: Replacement): string[] | undefined {
  const { search, replace } = halvesAt(edit, edit.dividers[0] ?? 0);
  return search.every(isBlank) ? replace : undefined;
}

/** Empty lines next to the markers are often only spacing. */
function withoutSpacing({ search, replace }: Halves): Halves {
  const leading = (lines: string[]): number =>
    Math.max(
      lines.findIndex((line) => !isBlank(line)),
      0,
    );
  const [top, bottom] = [leading(search), leading(search.toReversed())];
  const trim = (lines: string[]): string[] =>
    lines.slice(Math.min(top, leading(lines)), lines.length - Math.min(bottom, leading(lines.toReversed())));
  return { search: trim(search), replace: trim(replace) };
}

/** The lines that both halves start or end with are context. */
function toHunk({ search, replace }: Halves): HunkLine[] {
  const most = Math.min(search.length, replace.length);
  let top = 0;
  while (top < most && search[top] === replace[top]) top++;
  let bottom = 0;
  while (top + bottom < most && search.at(-1 - bottom) === replace.at(-1 - bottom)) bottom++;
  const signed = (sign: HunkLine["sign"], texts: string[]): HunkLine[] => texts.map((text) => ({ sign, text }));
  return [
    signed(" ", search.slice(0, top)),
    signed("-", search.slice(top, search.length - bottom)),
    signed("+", replace.slice(top, replace.length - bottom)),
    signed(" ", search.slice(search.length - bottom)),
  ].flat();
}

function locate(document: Document, given: Halves): { halves: Halves; runs: Line[][] } {
  const runsOf = ({ search }: Halves): Line[][] => closest([...document.runsOf(search)], search);
  const runs = runsOf(given);
  const halves = runs.length > 0 ? given : withoutSpacing(given);
  return { halves, runs: halves.search.length < given.search.length ? runsOf(halves) : runs };
}

function noMatch(document: Document, { search }: Halves): Misfit {
  const reason = `the SEARCH text is not in the file.\n${describeNearest(document, search)}`;
  return new Misfit(reason, "Copy whole lines from the file into SEARCH, exactly as they are.");
}

/** Where the text itself holds `=======`, the divider is the first one that does not continue the match in the file. */
export function applyReplacement(document: Document, edit: Replacement): void {
  const dividers = edit.dividers.slice(0, MOST_DIVIDERS);
  for (const divider of dividers) {
    const { halves, runs } = locate(document, halvesAt(edit, divider));
    const [run, other] = runs;
    const isLast = divider === dividers.at(-1);
    if ((isLast || !run) && isInPlace(document, toHunk(halves))) return;
    if (!run) throw noMatch(document, halves);
    if (!isLast && runs.some((each) => each.at(-1)?.next?.text.trim() === edit.lines[divider]?.trim())) continue;
    if (
      !isLast &&
      (!document.isProse || halves.replace.length === 1 || isBlank(edit.lines[(dividers.at(-1) ?? 0) - 1]))
    ) {
      throw new Misfit("there is more than one ======= line.", "Put one divider between SEARCH and REPLACE.");
    }
    if (other) {
      const reason = `the SEARCH text matches ${describePlaces(document, runs)}.`;
      throw new Misfit(reason, "Add neighbouring lines to SEARCH until it matches one place only.");
    }
    splice(document, toHunk(halves), run);
    return;
  }
}
