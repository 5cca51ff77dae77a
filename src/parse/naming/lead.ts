import type { IsFile, Reading } from "../types.ts";
import { type Introduction, readIntroduction } from "./prose.ts";

/** What the prose between the previous block and this one says about it. */
export interface Lead extends Introduction {
  /** The path comes from a heading or label above the last line. */
  isDistant: boolean;
}

/** The file that an edit is for, if the lead names one. After another edit, a passing mention does not count. */
export function editedPath({ path, isInPassing }: Lead, { edits }: Pick<Reading, "edits">): string | undefined {
  return isInPassing && edits.length > 0 ? undefined : path;
}

const MOST_LINES = 4;
/** Spinners, rules, underlines and lone tags. */
const NOISE = /^(?:[\u2800-\u28ff]|[-=_*]{3,80}$|<\/?\w{1,30}>$|$)/;

const SILENCE: Lead = {
  path: undefined,
  certainty: undefined,
  claimsWhole: false,
  isAside: false,
  isHypothetical: false,
  isInPassing: false,
  forbidsRunning: false,
  isTitle: false,
  isDistant: false,
};

/** The last few lines of substance between `start` and `end`, nearest first. */
export function linesAbove(lines: string[], start: number, end: number): string[] {
  const above: string[] = [];
  for (let index = end - 1; index >= start && above.length < MOST_LINES; index--) {
    const line = lines[index]?.trim() ?? "";
    if (!NOISE.test(line)) above.push(line.slice(-1200));
  }
  return above;
}

export function readLead(above: string[], isFile: IsFile): Lead {
  if (above[0] === undefined) return SILENCE;
  const nearest = readIntroduction(above[0], isFile);
  if (nearest.path !== undefined || nearest.isTitle) return { ...nearest, isDistant: false };
  let { isAside } = nearest;
  for (const line of above.slice(1)) {
    const { path, certainty, isTitle, ...said } = readIntroduction(line, isFile);
    isAside ||= said.isAside;
    if (
      path !== undefined &&
      (isTitle || ((certainty === "stated" || certainty === "labelled") && !/^[-*+] /.test(line)))
    ) {
      const fromAfar = nearest.claimsWhole ? "stated" : certainty === "mentioned" ? certainty : "implied";
      return { ...nearest, path, certainty: isAside || !certainty ? undefined : fromAfar, isDistant: true };
    }
    if (path !== undefined || isTitle) break;
  }
  return { ...nearest, isDistant: false };
}
