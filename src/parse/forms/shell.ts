import { isWholeCommand } from "../../safety/shell/statements.ts";
import { HEREDOC, isCode } from "../commands/statements.ts";
import { withoutBlankEdges } from "../lines.ts";
import { refusal } from "../refusal.ts";
import type { Passage, Reading } from "../types.ts";

const PROMPT =
  /^\s{0,8}(?:(?:\([\w.-]{1,40}\) )?(?:\$|❯|\[?[\w.-]{1,40}@[\w.-]{1,80}[: ][^\s$#]{0,200} ?[$#])) +(?=\S)/;
const MOST_CONTINUED_LINES = 200;

/** The lines of the command whose prompt is at `start`. Output may start with `> ` too, so the syntax decides. */
function commandAt({ lines, firstLine }: Passage, start: number): string[] {
  const command = [lines[start]?.replace(PROMPT, "") ?? ""];
  const isPrompted = /^>(?: |$)/.test(lines[start + 1] ?? "");
  const takeLine = (): string => {
    const line = lines[start + command.length];
    if (line === undefined) throw refusal(firstLine + start, "this command never ends.", "Give it in a bash block.");
    command.push(isPrompted ? line.replace(/^>(?: |$)/, "") : line);
    return command.at(-1) ?? "";
  };
  for (let line = command[0] ?? "", count = 0; count < MOST_CONTINUED_LINES; line = takeLine(), count++) {
    if (/(?<!\\)\\$/.test(line.trimEnd())) continue;
    const delimiter = HEREDOC.exec(line.replace(/(?<!<<-? ?)(?:"[^"]*"|'[^']*')|\(\(.{0,80}\)\)/g, ""))?.[1];
    while (delimiter && takeLine().trim() !== delimiter);
    if (isWholeCommand(command.join("\n"))) return command;
  }
  throw refusal(firstLine + start, "this command never ends.", "Give it in a bash block.");
}

function transcriptCommands(body: Passage): string[] {
  const commands: string[][] = [];
  for (let index = 0; index < body.lines.length; ) {
    const command = PROMPT.test(body.lines[index] ?? "") ? commandAt(body, index) : [];
    if (command.length > 0) commands.push(command);
    index += command.length || 1;
  }
  return commands.flat();
}

/** A shell block is one script. Where it shows prompts, the script is what was typed at them. */
export function readShellBlock(reading: Reading, body: Passage, isTranscript: boolean): void {
  const line = body.firstLine - 1;
  const hasPrompts = isTranscript || PROMPT.test(body.lines.find(isCode) ?? "");
  const lines = withoutBlankEdges(hasPrompts ? transcriptCommands(body) : body.lines);
  if (lines.some(isCode)) reading.commands.push({ line, script: lines.join("\n") });
  else
    reading.skipped.push({ line, reason: hasPrompts ? "no line of it starts with a $ prompt" : "it holds no command" });
}
