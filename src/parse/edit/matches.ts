import { isBlank } from "../lines.ts";
import { excerpt } from "../refusal.ts";
import type { Document, Line } from "./document.ts";

const MOST_QUOTED = 12;
const MOST_LISTED = 8;

/** 0 for the same text, 1 where only trailing space differs, 2 where indentation does. */
export function distance(run: Line[], texts: string[]): number {
  if (run.every((line, index) => line.text === texts[index])) return 0;
  return run.every((line, index) => line.text.trimEnd() === texts[index]?.trimEnd()) ? 1 : 2;
}

export function closest(runs: Line[][], texts: string[]): Line[][] {
  const distances = runs.map((run) => distance(run, texts));
  const least = distances.reduce((left, right) => Math.min(left, right), 2);
  return runs.filter((_, index) => distances[index] === least);
}

export function startOf(run: Line[]): number {
  return run[0]?.number ?? 0;
}

export function describePlaces(document: Document, runs: Line[][]): string {
  document.numbered();
  const starts = runs.map(startOf).sort((left, right) => left - right);
  const more = starts.length > MOST_LISTED ? ", ..." : "";
  return `${runs.length} places in the file, at lines ${starts.slice(0, MOST_LISTED).join(", ")}${more}`;
}

export function wordsOf(text: string): string[] {
  return text.slice(0, 300).match(/[\p{L}\p{N}_]+/gu) ?? [];
}

/** Each line of the file votes for the start that would align it with a sought line that shares its rarer words. */
function likeliestStart(lines: Line[], texts: string[]): number | undefined {
  const soughtAt = new Map<string, number[]>();
  for (const [offset, text] of texts.slice(0, 40).entries()) {
    for (const key of new Set([text.trim(), ...wordsOf(text)])) {
      if (key) soughtAt.set(key, [...(soughtAt.get(key) ?? []), offset].slice(0, 4));
    }
  }
  const keysOf = ({ text }: Line): string[] =>
    [...new Set([text.trim(), ...wordsOf(text)])].filter((key) => soughtAt.has(key));
  const keys = lines.map(keysOf);
  const frequency = new Map<string, number>();
  for (const key of keys.flat()) frequency.set(key, (frequency.get(key) ?? 0) + 1);
  const votes = new Map<number, number>();
  let best: number | undefined;
  for (const [index, found] of keys.entries()) {
    for (const key of found) {
      for (const offset of soughtAt.get(key) ?? []) {
        const start = index - offset;
        votes.set(start, (votes.get(start) ?? 0) + 1 / (frequency.get(key) ?? 1));
        if (best === undefined || (votes.get(start) ?? 0) > (votes.get(best) ?? 0)) best = start;
      }
    }
  }
  return best;
}

/** The first sought line that differs, and the real text that comes nearest. */
export function describeNearest(document: Document, texts: string[]): string {
  const lines = document.numbered();
  const start = likeliestStart(lines, texts);
  const differs = (text: string, index: number): boolean => text.trim() !== lines[(start ?? 0) + index]?.text.trim();
  const wrong = Math.max(texts.findIndex(differs), 0);
  const sought = isBlank(texts[wrong]) ? "an empty line" : excerpt(texts[wrong]?.trim() ?? "");
  if (start === undefined) return `Nothing in the file resembles: ${sought}`;
  const first = Math.max(start + Math.max(wrong - MOST_QUOTED / 2, -1), 0);
  const quoted = lines.slice(first, Math.min(first + MOST_QUOTED, Math.max(start + texts.length + 1, first + 1)));
  const rows = quoted.map(({ number, text }) => `${String(number).padStart(6)} | ${excerpt(text)}`);
  return [`The first line that differs: ${sought}`, "The nearest text in the file:", ...rows].join("\n");
}
