import { decodeText } from "../base/encoding.ts";
import { findSteps } from "./commands/steps.ts";
import { type Envelope, unwrapEnvelope } from "./input/envelope.ts";
import { visibleText } from "./input/terminal.ts";
import { refuseToolError, saysWriteWasDenied } from "./input/tool-errors.ts";
import { textsOf } from "./lines.ts";
import { readMarkdown } from "./markdown/read.ts";
import { placeEdits } from "./placing.ts";
import { refusal, unusable } from "./refusal.ts";
import type { Edit, Intent, ParsedAnswer, ProjectFiles, Reading } from "./types.ts";
import { saysRemove, saysRewrite } from "./vocabulary.ts";

export const MOST_ANSWER_BYTES = 32 * 1024 * 1024;

/** Bytes in an unknown code page can be passed over in the chat, but not written or run. */
function refuseUnknownCharacters({ edits, commands }: Reading): void {
  const isUnknown = (text: string): boolean => /[\x80-\xff]/.test(text);
  const found =
    edits.find((edit) => isUnknown(edit.path) || textsOf(edit).some(isUnknown)) ??
    commands.find(({ script }) => isUnknown(script));
  if (!found) return;
  throw refusal(found.line, "the block has bytes that are neither UTF-8 nor UTF-16.", "Save the answer as UTF-8.");
}

function intentOf(text: string, prose: string[]): Intent {
  let words: Set<string> | undefined;
  return {
    get removes(): boolean {
      return prose.some(saysRemove);
    },
    get rewrites(): boolean {
      return prose.some(saysRewrite);
    },
    mentions(name): boolean {
      words ??= new Set(text.match(/[\w$/-]+/g));
      // A route or a heading is known by its last word.
      return words.has(name.match(/[\w$/-]+/g)?.at(-1) ?? name);
    },
  };
}

/** The project as the answer's whole files would leave it, since its commands run after they are written. */
function withNewFiles(project: ProjectFiles, edits: Edit[]): ProjectFiles {
  const given = new Map(
    edits.flatMap((edit) => (edit.kind === "whole" || edit.kind === "create" ? [[edit.path, edit.lines]] : [])),
  );
  return { ...project, read: (path) => given.get(path)?.join("\n") ?? project.read(path) };
}

function unwrap(visible: string): Envelope {
  const envelope = unwrapEnvelope(visible);
  if (envelope) return { ...envelope, answer: visibleText(envelope.answer) };
  refuseToolError(visible);
  const denied = saysWriteWasDenied(visible) ? ["its files"] : [];
  return { answer: visible, earlier: [], firstCurrentLine: 1, agent: { wrote: false, denied } };
}

/** Finds the edits and commands in what an AI tool printed. Throws if the answer is cut off or malformed. */
export function parseAnswer(bytes: Buffer, project: ProjectFiles): ParsedAnswer {
  const decoded = decodeText(bytes);
  if (decoded.text.includes("\0")) {
    throw unusable("The input is not text: it holds NUL bytes.", "Give the answer as UTF-8 or UTF-16 text.");
  }
  const visible = visibleText(decoded.text);
  const { answer: text, earlier, firstCurrentLine, agent } = unwrap(visible);
  const endsAbruptly = text === visible && !text.endsWith("\n");
  const { isFile } = project;
  const reading: Reading = {
    edits: [],
    commands: [],
    skipped: [],
    unplaced: [],
    parts: [],
    prose: [],
    isFile,
    endsAbruptly,
  };
  if (earlier.some((message) => /```|\*\*\* Begin Patch/.test(message))) {
    reading.skipped.push({ line: 0, reason: "an earlier message has blocks, but only the final one is the answer" });
  }
  const lines = text.split("\n");
  if (lines.at(-1) === "") lines.pop();
  readMarkdown(reading, { lines, firstLine: 1, fenced: false }, firstCurrentLine);
  if (decoded.encoding === "latin1") refuseUnknownCharacters(reading);
  const { edits, unplaced } = placeEdits(reading, project, lines);
  const steps = findSteps(reading.parts, withNewFiles(project, edits));
  return { edits, steps, unplaced, skipped: reading.skipped, intent: intentOf(text, reading.prose), agent };
}
