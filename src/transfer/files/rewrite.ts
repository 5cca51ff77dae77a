import { type DecodedText, decodeText, encodeText } from "../../base/encoding.ts";
import { BridgeError } from "../../base/errors.ts";
import { escapeControls } from "../../base/text.ts";
import { hasPlaceholder } from "../../safety/redact.ts";
import { looksBinary } from "./read.ts";
import { dividesSomething, rawOffset, shownText, type ViewedLine, viewOf } from "./view.ts";

// A model writes what it has seen, which is the file's view. These functions put back what the view leaves out.

export interface Rewritten {
  bytes: Buffer;
  /** Sentences about where the bytes differ from the given text. */
  notes: string[];
}

const SPELT_CONTROL = /\\(?:r|x[0189][\da-f]|x7f)/g;
const MARK = new RegExp(`${SPELT_CONTROL.source}|\\[REDACTED:\\d+\\]`, "g");
const MOST_MATCHES = 10;
/** Each is checked against the lines before it. */
const MOST_TRIES = 200;

function refusal(message: string, hint: string): BridgeError {
  return new BridgeError(`${message} Nothing was changed.`, { code: "edit_refused", hint });
}

const controlOf = (spelt: string): string =>
  spelt === "\\r" ? "\r" : String.fromCharCode(Number(`0${spelt.slice(1)}`));

/** `\x1b` means the character if the first of `sources` that has either has that, and else four characters. */
function withControls(text: string, path: string, sources: string[]): string {
  const meanings = new Map<string, string>();
  const meaningOf = (spelt: string): string => {
    const control = controlOf(spelt);
    if (escapeControls(control) !== spelt) return spelt;
    const hasControl = (source: string): boolean => source.replaceAll("\r\n", "").includes(control);
    const source = sources.find((each) => hasControl(each) || each.includes(spelt)) ?? "";
    if (!hasControl(source)) return spelt;
    if (!source.includes(spelt)) return control;
    throw refusal(
      `${path} holds both the text ${spelt} and the control character that is shown so, and the new text could mean either.`,
      "With edit_remote_file, change only the words around it.",
    );
  };
  return text.replace(SPELT_CONTROL, (spelt) => {
    if (!meanings.has(spelt)) meanings.set(spelt, meaningOf(spelt));
    return meanings.get(spelt) ?? spelt;
  });
}

function usualEnding(lines: ViewedLine[]): string {
  const count = (ending: string): number => lines.filter((line) => line.ending === ending).length;
  return count("\r\n") > count("\n") ? "\r\n" : "\n";
}

function encoded(file: DecodedText, text: string, path: string): Buffer {
  const misfit = file.encoding === "latin1" ? /[^\0-\xff]/u.exec(text)?.[0] : undefined;
  if (misfit === undefined) return encodeText({ ...file, text });
  throw refusal(
    `${path} is not UTF-8, and Latin-1 has no "${misfit}".`,
    "Write it another way, or make the whole file UTF-8 with write_remote_file and `exact`.",
  );
}

/** `content` in the place of a file, in that file's form. A line that the model left as it saw it keeps its bytes. */
export function inFormOf(before: Buffer, content: string, path: string): Rewritten {
  const file = decodeText(before);
  if (content === "" || looksBinary(file.text)) return { bytes: Buffer.from(content), notes: [] };
  const lines = viewOf(file.text, path);
  const usual = usualEnding(lines);
  const known = Map.groupBy(lines, ({ shown }) => shown);
  for (const same of known.values()) same.reverse();
  const given = file.bom ? content.replace(/^\ufeff/, "") : content;
  const choosesEndings = given.includes("\r\n");
  const parts = given.split(/(\r?\n)/);
  let [text, hasControls] = ["", false];
  for (let index = 0; index < parts.length; index += 2) {
    const [line = "", ending = ""] = parts.slice(index, index + 2);
    const same = known.get(line) ?? [];
    const old = same.length > 1 ? same.pop() : same[0];
    const raw = old?.raw ?? withControls(line, path, [file.text]);
    hasControls ||= raw !== line;
    // A read shows no line break after the last line.
    const isLastAsBefore = line === lines.at(-1)?.shown && (line !== "" || parts.length === 2 * lines.length - 1);
    if (ending === "") text += raw + (isLastAsBefore ? lines.at(-1)?.ending : "");
    else text += raw + (choosesEndings ? ending : old?.ending || usual);
  }
  const kept = [
    file.encoding !== "utf8" && `${file.encoding} encoding`,
    file.bom && "byte order mark",
    !choosesEndings && text.includes("\r\n") && "CRLF line ends",
    hasControls && "control characters",
  ].filter(Boolean);
  const notes = kept.length > 0 ? [`It keeps its ${kept.join(" and ")}; \`exact\` writes content as it is.`] : [];
  return { bytes: encoded(file, text, path), notes };
}

/** The offsets at which `passage` starts and that `fits`, up to one more than are named. */
function matchesOf(text: string, passage: string, fits: (start: number, end: number) => boolean): number[] {
  const found: number[] = [];
  let tries = 0;
  for (let at = text.indexOf(passage); at >= 0 && found.length <= MOST_MATCHES; at = text.indexOf(passage, at + 1)) {
    if (++tries > MOST_TRIES) throw refusal("`old` is in the file too often.", "Add the text around it.");
    if (fits(at, at + passage.length)) found.push(at);
  }
  return found;
}

function onlyMatch(text: string, starts: number[], path: string): number {
  const [start, ...others] = starts;
  if (start === undefined) {
    throw refusal(
      `${path} does not hold \`old\`.`,
      "Read the file, and copy the passage exactly, with its spaces. A secret matches only whole, or as its placeholder.",
    );
  }
  if (others.length === 0) return start;
  const numbers = new Set(starts.slice(0, MOST_MATCHES).map((at) => text.slice(0, at).split("\n").length));
  const places = `line${numbers.size > 1 ? "s" : ""} ${[...numbers].join(", ")}${starts.length > MOST_MATCHES ? " and more" : ""}`;
  throw refusal(
    `${path} holds \`old\` more than once: on ${places}.`,
    "Add the text around it, so that it fits one place.",
  );
}

function commonLength(most: number, isSame: (count: number) => boolean): number {
  let count = 0;
  while (count < most && isSame(count)) count++;
  return count;
}

interface Splice {
  start: number;
  end: number;
  /** As the model wrote it. */
  text: string;
}

/** What `old` and `replacement` have in common at either end only finds the place, and is not written. */
function spliceFor(text: string, lines: ViewedLine[], old: string, replacement: string, path: string): Splice {
  const shown = shownText(lines);
  const isEdge = (offset: number): boolean => rawOffset(lines, offset) !== undefined;
  const starts = matchesOf(shown, old, (start, end) => isEdge(start) && isEdge(end));
  if (starts.length === 0) {
    const fits = (start: number, end: number): boolean =>
      !dividesSomething(lines, start) && !dividesSomething(lines, end);
    const start = onlyMatch(text, matchesOf(text, old, fits), path);
    return { start, end: start + old.length, text: replacement };
  }
  const start = onlyMatch(shown, starts, path);
  const end = start + old.length;
  const shortest = Math.min(old.length, replacement.length);
  // Neither end may fall inside a placeholder or a spelt-out character, on either side.
  const marks = [...replacement.matchAll(MARK)].map(({ index, 0: mark }) => [index, index + mark.length] as const);
  const isBetweenMarks = (offset: number): boolean => !marks.some(([from, to]) => from < offset && offset < to);
  let head = commonLength(shortest, (count) => old[count] === replacement[count]);
  while (!isEdge(start + head) || !isBetweenMarks(head)) head--;
  let tail = commonLength(shortest - head, (count) => old.at(-1 - count) === replacement.at(-1 - count));
  while (!isEdge(end - tail) || !isBetweenMarks(replacement.length - tail)) tail--;
  return {
    start: rawOffset(lines, start + head) ?? 0,
    end: rawOffset(lines, end - tail) ?? 0,
    text: replacement.slice(head, replacement.length - tail),
  };
}

/** The file with its one `old` replaced, or with an empty `old`, `replacement` added at its end. */
export function edited(before: Buffer, old: string, replacement: string, path: string): Rewritten {
  const file = decodeText(before);
  if (looksBinary(file.text)) throw refusal(`${path} is a binary file.`, "Replace it whole.");
  const { text } = file;
  const lines = viewOf(text, path);
  const needsBreak = old === "" && lines.at(-1)?.ending === "" && !/^\r?\n/.test(replacement);
  const splice =
    old === ""
      ? { start: text.length, end: text.length, text: needsBreak ? `\n${replacement}` : replacement }
      : spliceFor(text, lines, old, replacement, path);
  if (hasPlaceholder(splice.text)) {
    throw refusal(
      "The part that changes holds a [REDACTED] placeholder, which is not the secret that it stands for.",
      "Make one edit before the secret and one after it, and leave it where it is.",
    );
  }
  const [head, replaced, tail] = [
    text.slice(0, splice.start),
    text.slice(splice.start, splice.end),
    text.slice(splice.end),
  ];
  const number = head.split("\n").length;
  const ending = lines[number - 1]?.ending || usualEnding(lines);
  const inserted = withControls(splice.text, path, [replaced, text]);
  // An `old` with a CR of its own says that the model chooses the line ends.
  const written = old.includes("\r\n") ? inserted : inserted.replace(/(?<!\r)\n/g, ending);
  const notes = [
    old === "" ? "Added at its end." : `The change starts on line ${number}.`,
    ...(needsBreak ? ["Its last line had no line break, and now has one."] : []),
  ];
  return { bytes: encoded(file, head + written + tail, path), notes };
}
