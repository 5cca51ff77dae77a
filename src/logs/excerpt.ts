import { plural } from "../base/text.ts";
import { redact } from "../safety/redact.ts";
import type { LogTail } from "./read.ts";

const LONGEST_LINE = 1000;

/** Redacted first: a secret that was cut in two would no longer be recognised. */
export function safeLines(text: string): string[] {
  const shorten = (line: string): string => (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line);
  return text === "" ? [] : redact(Bun.stripANSI(text)).split("\n").map(shorten);
}

export function safeTail({ source, lines, error }: LogTail): LogTail {
  return { source, lines: safeLines(lines.join("\n")), ...(error && { error: safeLines(error).join(" ") }) };
}

function sizeOf(lines: string[]): number {
  return lines.reduce((sum, line) => sum + Buffer.byteLength(line) + 1, 0);
}

function lastLines(lines: string[], bytes: number): string[] {
  let left = bytes;
  const dropped =
    1 +
    lines.findLastIndex((line) => {
      left -= sizeOf([line]);
      return left < 0;
    });
  return dropped === 0 ? lines : [`[${plural(dropped, "earlier line")} left out]`, ...lines.slice(dropped)];
}

/** Shares `bytes` out, so that a noisy source cannot crowd out a quiet one. */
export function withinBytes(tails: LogTail[], bytes: number): LogTail[] {
  const kept = new Map<LogTail, string[]>();
  let left = bytes;
  for (const tail of tails.toSorted((one, other) => sizeOf(one.lines) - sizeOf(other.lines))) {
    const lines = lastLines(tail.lines, left / (tails.length - kept.size));
    kept.set(tail, lines);
    left -= sizeOf(lines);
  }
  return tails.map((tail) => ({ ...tail, lines: kept.get(tail) ?? [] }));
}
