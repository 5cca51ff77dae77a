import { escapeControls } from "../../base/text.ts";
import { hasPlaceholder, redact } from "../../safety/redact.ts";

/** A stretch of a line that a model sees otherwise than the file has it. The offsets are the line's. */
interface Difference {
  start: number;
  end: number;
  shown: string;
}

export interface ViewedLine {
  /** As the file has it, without its ending. */
  raw: string;
  /** Empty for a last line that has none. */
  ending: string;
  shown: string;
  /** In order. */
  differences: Difference[];
}

const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/g;
const HAS_ANSI = /[\x1b\x90-\x9f]/;
const PLACEHOLDER = /(\[REDACTED:\d+\])/;

export const withVisibleControls = (text: string): string => text.replace(CONTROL, escapeControls);

/** Where the placeholders of `redacted` stand in `raw`. If the two cannot be lined up, the line is one secret. */
function secretsIn(raw: string, redacted: string): Difference[] {
  if (raw === redacted) return [];
  const whole = [{ start: 0, end: raw.length, shown: withVisibleControls(redacted) }];
  const [first = "", ...parts] = redacted.split(PLACEHOLDER);
  if (parts.length === 0 || !raw.startsWith(first)) return whole;
  const secrets: Difference[] = [];
  let start = first.length;
  for (let index = 0; index < parts.length; index += 2) {
    const [shown = "", next = ""] = parts.slice(index, index + 2);
    const end = index + 2 === parts.length ? raw.length - next.length : raw.indexOf(next, start + 1);
    if (end <= start || !raw.startsWith(next, end)) return whole;
    secrets.push({ start, end, shown });
    start = end + next.length;
  }
  return secrets;
}

function viewLine(raw: string, ending: string, redacted: string): ViewedLine {
  const secrets = secretsIn(raw, redacted);
  const controls: Difference[] = [];
  let next = 0;
  for (const { 0: control, index: start } of raw.matchAll(CONTROL)) {
    while ((secrets[next]?.end ?? Number.POSITIVE_INFINITY) <= start) next++;
    const isInSecret = (secrets[next]?.start ?? Number.POSITIVE_INFINITY) <= start;
    if (!isInSecret) controls.push({ start, end: start + 1, shown: escapeControls(control) });
  }
  const differences = [...secrets, ...controls].sort((one, other) => one.start - other.start);
  return { raw, ending, shown: withVisibleControls(redacted), differences };
}

/** A file as a model sees it: secrets are placeholders, control characters are spelt out, and every line ends in LF. */
export function viewOf(text: string, path: string): ViewedLine[] {
  const parts = text.split(/(\r?\n)/);
  const raws = parts.filter((_, index) => index % 2 === 0);
  const redacted = redact(raws.join("\n"), path).split("\n");
  // A colour can sit between a secret and its name. Such a line is shown without its colours.
  const plain = HAS_ANSI.test(text) ? redact(raws.map((line) => Bun.stripANSI(line)).join("\n"), path).split("\n") : [];
  const lines = raws.map((raw, index) => {
    const uncoloured = plain[index] ?? "";
    const hidesSecret = hasPlaceholder(uncoloured) && uncoloured !== Bun.stripANSI(raw);
    return viewLine(raw, parts[2 * index + 1] ?? "", hidesSecret ? uncoloured : (redacted[index] ?? ""));
  });
  return raws.at(-1) === "" ? lines.slice(0, -1) : lines;
}

export function shownText(lines: ViewedLine[]): string {
  return lines.map(({ shown, ending }) => shown + (ending && "\n")).join("");
}

/** The offset in the file's text for one in `shownText`. Undefined inside a placeholder or a spelt-out character. */
export function rawOffset(lines: ViewedLine[], offset: number): number | undefined {
  let [base, left] = [0, offset];
  for (const { raw, ending, shown, differences } of lines) {
    if (left > shown.length) {
      left -= shown.length + 1;
      base += raw.length + ending.length;
      continue;
    }
    for (const { start, end, shown: spelling } of differences) {
      if (left <= start) break;
      if (left < start + spelling.length) return undefined;
      left += end - start - spelling.length;
    }
    return base + left;
  }
  return base;
}

/** Whether an offset in the file's text falls inside a secret or a CRLF. */
export function dividesSomething(lines: ViewedLine[], offset: number): boolean {
  let left = offset;
  for (const { raw, ending, differences } of lines) {
    if (left < raw.length + ending.length) {
      return left > raw.length || differences.some(({ start, end }) => start < left && left < end);
    }
    left -= raw.length + ending.length;
  }
  return false;
}
