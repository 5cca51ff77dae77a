import { sideOf } from "../forms/hunks.ts";
import { isBlank, withoutBlankEdges } from "../lines.ts";
import type { HunkLine } from "../types.ts";
import { isSubstantial } from "./code.ts";
import type { Document, Line } from "./document.ts";
import { distance, wordsOf } from "./matches.ts";
import { Misfit } from "./misfit.ts";

function resembles(line: Line | undefined, text: string): boolean {
  const words = new Set(wordsOf(text));
  return line !== undefined && words.intersection(new Set(wordsOf(line.text))).size * 2 >= words.size;
}

/** A line that is to go and cannot be found has either gone, or been misquoted. Its like nearby shows the second. */
function hasGone(document: Document, removed: string[], run: Line[] | undefined): boolean {
  const neighbours = run ? [run[0]?.previous, run.at(-1)?.next] : document.numbered();
  document.spend(neighbours.length * removed.length);
  return removed.length > 0 && !removed.some((text) => neighbours.some((line) => resembles(line, text)));
}

/** Whether the file has the hunk's change already, as when an agent edits a file and then shows what it did. */
export function isInPlace(document: Document, lines: HunkLine[]): boolean {
  const [old, wanted] = [withoutBlankEdges(sideOf(lines, "-")), withoutBlankEdges(sideOf(lines, "+"))];
  const only = (side: string[], other: string[]): string[] => {
    const others = new Set(other.map((text) => text.trim()));
    return side.filter((text) => isSubstantial(text) && !others.has(text.trim()));
  };
  const [added, removed] = [only(wanted, old), only(old, wanted)];
  const results = wanted.length > 0 ? [...document.runsOf(wanted)] : [];
  if (wanted.length > 0 && results.length === 0) return false;
  const [first] = results;
  const sources = old.length > 0 ? [...document.runsOf(old)] : [];
  if (old.length === 0) return added.length > 0 && results.length > 0;
  if (sources.length === 0) {
    if (added.length > 0) return results.length === 1 || hasGone(document, removed, first);
    return removed.length === 0
      ? wanted.some(isSubstantial)
      : hasGone(document, removed, wanted.some(isSubstantial) ? first : undefined);
  }
  // The old lines are still there. That is no sign of work to do if they are a part of the new ones.
  const covered = new Set(results.flat());
  if (!first || !sources.some((run) => run.every((line) => covered.has(line)))) return false;
  if (wanted.length === old.length) return sources.length === 1 && distance(first, wanted) < distance(first, old);
  if (wanted.length < old.length) return false;
  if (wanted.filter(isSubstantial).length > old.filter(isSubstantial).length) return true;
  if (wanted.filter((text) => !isBlank(text)).length === old.filter((text) => !isBlank(text)).length) return true;
  const reason = "the edit adds only lines that follow the old ones already, so it may have been made.";
  throw new Misfit(reason, "Quote the lines after the change too.");
}
