import { seek } from "../lines.ts";
import { tidyPath } from "../naming/paths.ts";
import { cutOff, refusal } from "../refusal.ts";
import type { Passage, Reading } from "../types.ts";

/** A reasoning model's thoughts, and the two of Cline's tools that hold no SEARCH/REPLACE. */
export const TOOL_TAG = /^\s{0,8}<(think|thinking(?:-content-\w{1,64})?|write_to_file|execute_command)>/;

function between(text: string, tag: string, line: number): string {
  const start = text.indexOf(`<${tag}>`);
  const end = tag === "content" ? text.lastIndexOf(`</${tag}>`) : text.indexOf(`</${tag}>`);
  if (start < 0 || end < start) throw refusal(line, `this tool call has no <${tag}>.`, "Use a fenced block instead.");
  return text.slice(start + tag.length + 2, end);
}

/** Reads the element that opens at `start`, and gives the index after it. */
export function readToolTag(reading: Reading, { lines, firstLine }: Passage, start: number): number {
  const line = firstLine + start;
  const tag = TOOL_TAG.exec(lines[start] ?? "")?.[1];
  const end = seek(lines, start, (each) => each.includes(`</${tag}>`));
  if (end === lines.length) throw cutOff(line, `<${tag}> is never closed`);
  const text = lines.slice(start, end + 1).join("\n");
  if (tag === "write_to_file") {
    const path = tidyPath(between(text, "path", line).trim());
    const content = between(text, "content", line).replace(/^\n|\n$/g, "");
    const file = { lines: content ? content.split("\n") : [], certainty: "stated", namedByFirstLine: false } as const;
    reading.edits.push({ kind: "whole", path, line, ...file });
  } else if (tag === "execute_command") reading.commands.push({ line, script: between(text, "command", line).trim() });
  else if (text.includes("```")) reading.skipped.push({ line, reason: "it is the model's thinking, not its answer" });
  return end + 1;
}
