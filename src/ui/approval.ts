import type { Question } from "../base/caller.ts";
import { escapeControls } from "../base/text.ts";
import type { ApprovalRequest } from "../safety/approvals.ts";

export function escapeButTabs(line: string): string {
  return line.split("\t").map(escapeControls).join("\t");
}

/** A question as plain lines: where, exactly what, and why it is asked. */
export function questionLines({ title, target, subject, reasons, preview = [] }: Question): string[] {
  return [
    title,
    ...(target === undefined ? [] : [`On ${target}:`]),
    ...subject.map((line) => `  ${line}`),
    ...reasons.map((reason) => `Why ask: ${reason}`),
    ...preview,
  ].map(escapeButTabs);
}

/** Shows an agent's request on the terminal itself. Undefined when there is none. */
export async function askToApprove(
  request: ApprovalRequest,
  extent: string,
  signal: AbortSignal,
): Promise<boolean | undefined> {
  const { readTerminalLine } = await import("./terminal.ts");
  const heading = [`${request.client ?? "An agent"} calls ${request.call}`, `in ${request.project}`];
  const blocks = [heading.map(escapeControls), ...request.questions.map(questionLines)];
  const preamble = `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n\n`;
  const typed = await readTerminalLine({ preamble, prompt: `Approve, for ${extent}? [y/N] `, signal });
  return typed === undefined ? undefined : /^y(es)?$/i.test(typed.trim());
}
