import { sideOf } from "../forms/hunks.ts";
import { excerpt } from "../refusal.ts";
import type { HunkLine } from "../types.ts";
import type { Document, Line } from "./document.ts";
import { reindenter } from "./indentation.ts";
import { distance } from "./matches.ts";
import { Misfit } from "./misfit.ts";
import { findPlaceholder } from "./placeholders.ts";

/** Makes a hunk's changes in `run`, the lines that it matched, or at the end if it has none. Context keeps its bytes. */
export function splice(document: Document, lines: HunkLine[], run: Line[]): void {
  const old = sideOf(lines, "-");
  const placeholder = findPlaceholder(old, sideOf(lines, "+"), { isProse: document.isProse, isQuoted: true });
  if (placeholder) {
    const reason = `a placeholder would wipe the code that it stands for: ${excerpt(placeholder)}`;
    throw new Misfit(reason, "Write out every line that is to stay, or quote fewer.");
  }
  const indent = distance(run, old) === 2 ? reindenter(document, lines, run) : (text: string): string => text;
  let previous = run[0]?.previous ?? document.last;
  let { ending } = run[0] ?? previous;
  let index = 0;
  for (const { sign, text } of lines) {
    const line = sign === "+" ? document.insertAfter(previous, indent(text), ending) : run[index++];
    if (!line) continue;
    ending = line.ending;
    if (sign === "-") document.remove(line);
    else previous = line;
  }
}
