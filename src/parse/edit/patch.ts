import { sideOf } from "../forms/hunks.ts";
import { isBlank } from "../lines.ts";
import type { Hunk } from "../types.ts";
import type { Document, Line } from "./document.ts";
import { isInPlace } from "./in-place.ts";
import { closest, describeNearest, describePlaces, distance, startOf } from "./matches.ts";
import { Misfit } from "./misfit.ts";
import { splice } from "./splice.ts";

type Dialect = "unified" | "codex";

const MORE_CONTEXT = "Give each hunk enough unchanged lines to match one place only.";

function anchorLines(document: Document, anchor: string): Line[] {
  const whole = document.linesLike(anchor);
  if (whole.length > 0) return whole;
  const lines = document.numbered();
  document.spend(lines.length);
  const isWordEnd = (rest: string | undefined): boolean =>
    rest !== undefined && !(/\w$/.test(anchor) && /^\w/.test(rest));
  return lines.filter(({ text }) => isWordEnd(text.split(anchor, 2)[1]));
}

/** The first match after each place that the anchors can mean. Undefined if the file has no such place. */
function afterAnchors(document: Document, { anchors }: Hunk, runs: Line[][]): Line[][] | undefined {
  let places: number[] | undefined;
  for (const anchor of anchors) {
    const found = anchorLines(document, anchor)
      .map(({ number }) => number)
      .sort((left, right) => left - right);
    if (found.length === 0) return undefined;
    document.spend(found.length * (places?.length ?? 0));
    places = places?.flatMap((place) => found.find((number) => number > place) ?? []) ?? found;
  }
  document.spend(runs.length * (places?.length ?? 0));
  return places && [...new Set(places.flatMap((place) => runs.filter((run) => startOf(run) >= place).slice(0, 1)))];
}

/** Context decides. Among equal matches, a line number that is exactly right does, then the anchors, then the order. */
function choose(document: Document, hunk: Hunk, dialect: Dialect, previous: Line | undefined): Line[][] {
  const texts = sideOf(hunk.lines, "-");
  const all = [...document.runsOf(texts)];
  const isAnchored = dialect === "codex" && hunk.anchors.length > 0;
  if (all.length === 0 || (all.length === 1 && !isAnchored)) return all;
  document.numbered();
  all.sort((left, right) => startOf(left) - startOf(right));
  const best = closest(all, texts);
  const atEnd = hunk.atEnd || hunk.finalNewline !== undefined ? all.filter((run) => !run.at(-1)?.next) : [];
  if (atEnd.length > 0) return atEnd;
  if (best.length === 1 && !isAnchored) return best;
  const anchored = afterAnchors(document, hunk, best);
  const anchoredLoosely = anchored?.length === 0 ? afterAnchors(document, hunk, all) : anchored;
  if (isAnchored && anchoredLoosely?.length === 0) {
    const reason = `the hunk's lines do not come after "${hunk.anchors.join('", "')}".`;
    throw new Misfit(reason, "After @@, name a line that comes before the hunk.");
  }
  const candidates = anchoredLoosely?.length ? anchoredLoosely : best;
  const later = candidates.filter((run) => previous && startOf(run) >= previous.number);
  return later.length === 1 ? later : candidates;
}

/** A hunk that only adds has nothing to be found by, and is trusted only at the end of the file. */
function checkAppending(document: Document, { start, anchors, atEnd }: Hunk, dialect: Dialect): void {
  const isAtEnd = dialect === "codex" ? atEnd || anchors.length === 0 : start === document.numbered().length;
  if (isAtEnd || !document.head.next) return;
  throw new Misfit("the hunk has no unchanged or removed line to find its place by.", MORE_CONTEXT);
}

function locate(document: Document, hunk: Hunk, dialect: Dialect, previous: Line | undefined): Line[] {
  const texts = sideOf(hunk.lines, "-");
  if (texts.length === 0) {
    checkAppending(document, hunk, dialect);
    return [];
  }
  const [only, rival] = document.runsOf(texts);
  const needsNumber = rival !== undefined || (only !== undefined && hunk.short);
  const stated =
    hunk.start === undefined || !needsNumber ? undefined : document.runAt(document.numbered()[hunk.start - 1], texts);
  if (stated && distance(stated, texts) === 0) {
    if (!hunk.short) return stated;
    throw new Misfit("the hunk has fewer lines than it counts, so it seems cut off.", "Send the whole diff again.");
  }
  const runs = choose(document, hunk, dialect, previous);
  const [run, other] = runs;
  if (run && !other) return run;
  if (run) throw new Misfit(`the hunk matches ${describePlaces(document, runs)}.`, MORE_CONTEXT);
  const reason = `the hunk's old lines are not in the file.\n${describeNearest(document, texts)}`;
  throw new Misfit(reason, "Copy the unchanged and the removed lines exactly as the file has them.");
}

/** Empty context at a hunk's edge may be mere spacing, unless the file has it too. */
function withoutSpacing(document: Document, hunk: Hunk): Hunk {
  const matters = hunk.lines.map(({ sign, text }) => sign !== " " || !isBlank(text));
  const lines = hunk.lines.slice(matters.indexOf(true), matters.lastIndexOf(true) + 1);
  if (lines.length === hunk.lines.length || lines.every(({ sign }) => sign === "+")) return hunk;
  return document.runsOf(sideOf(hunk.lines, "-")).next().done ? { ...hunk, lines } : hunk;
}

/** A Codex hunk that only adds goes right after its anchor, if that is one whole line of the file. */
function withAnchorAsContext(document: Document, hunk: Hunk): Hunk {
  if (hunk.atEnd || hunk.anchors.length === 0 || hunk.lines.some(({ sign }) => sign !== "+")) return hunk;
  const [line, rival] = document.linesLike(hunk.anchors.at(-1) ?? "");
  return line && !rival ? { ...hunk, anchors: [], lines: [{ sign: " ", text: line.text }, ...hunk.lines] } : hunk;
}

/** Where the old lines occur elsewhere too, the hunk's line number tells whether it was made. */
function isMade(document: Document, { lines, start, finalNewline }: Hunk): boolean {
  if (lines.every(({ sign }) => sign === " ") || (finalNewline ?? document.finalNewline) !== document.finalNewline)
    return false;
  if (isInPlace(document, lines)) return true;
  const [old, wanted] = [sideOf(lines, "-"), sideOf(lines, "+")];
  if (start === undefined || !lines.some(({ sign }) => sign === "+") || document.runsOf(wanted).next().done)
    return false;
  const stated = document.numbered()[start - 1];
  return document.runAt(stated, wanted) !== undefined && document.runAt(stated, old) === undefined;
}

function inHunk<T>({ line }: Hunk, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Misfit ? new Misfit(error.message, error.repair, line) : error;
  }
}

/** Finds every hunk in the file as it is, and then changes it. */
export function applyPatch(document: Document, hunks: Hunk[], dialect: Dialect): void {
  let previous: Line | undefined;
  const pending = hunks.filter((hunk) => !inHunk(hunk, () => isMade(document, hunk)));
  const located = pending.map((given) =>
    inHunk(given, () => {
      const hunk = withoutSpacing(document, dialect === "codex" ? withAnchorAsContext(document, given) : given);
      const run = locate(document, hunk, dialect, previous);
      previous = run.at(-1) ?? previous;
      return { hunk, run };
    }),
  );
  const starts = new Set<Line | undefined>();
  for (const { hunk, run } of located) {
    if (hunk.lines.every(({ sign }) => sign === " ")) continue;
    inHunk(hunk, () => {
      const isBroken = run.some((line, index) => line.removed || (index > 0 && line.previous !== run[index - 1]));
      if (isBroken || (run[0] && starts.has(run[0]))) {
        throw new Misfit("the hunk overlaps an earlier one.", "Join hunks that share lines.");
      }
      starts.add(run[0]);
      if (!run.at(-1)?.next) document.finalNewline = hunk.finalNewline ?? document.finalNewline;
      splice(document, hunk.lines, run);
    });
  }
}
