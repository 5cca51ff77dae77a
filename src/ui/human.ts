import type { Answer, Human, Question } from "../base/caller.ts";
import { escapeControls } from "../base/text.ts";
import { either } from "../base/waiting.ts";
import { askChecklist } from "./checklist.ts";
import { colorsFor } from "./colors.ts";
import type { Reporter } from "./reporter.ts";
import type { Prompt } from "./terminal.ts";

function questionPrompt({ target, title, subject, reasons, preview = [], skippable }: Question): Prompt {
  const colors = colorsFor(true);
  const preamble = [
    "",
    ...(target === undefined ? [] : [`On ${colors.bold(escapeControls(target))}:`]),
    ...subject.map((line) => `  ${colors.cyan(escapeControls(line))}`),
    ...reasons.map((reason) => `${colors.yellow("Why ask:")} ${escapeControls(reason)}`),
    ...preview.map(escapeControls),
    "",
  ].join("\n");
  const choices = skippable ? "[y] run, [s] skip this command, [N] cancel all:" : "[y/N]";
  return { preamble, prompt: `${escapeControls(title)} ${choices} ` };
}

function choiceOf(typed: string, { skippable }: Question): Answer["choice"] {
  const word = typed.trim().toLowerCase();
  if (word === "y" || word === "yes" || (skippable && (word === "r" || word === "run"))) return "yes";
  return skippable && (word === "s" || word === "skip") ? "skip" : "no";
}

/** The person at the terminal. With `assumeYes`, questions are answered without them, but passwords are not. */
export function terminalHuman(reporter: Reporter, signal: AbortSignal, assumeYes: boolean): Human {
  // Hosts of a group may ask at the same moment, and must take turns.
  let turn: Promise<unknown> = Promise.resolve();
  const read = (prompt: Prompt, withdrawn?: AbortSignal): Promise<string | undefined> => {
    const typed = turn.then(async () => {
      const { readTerminalLine } = await import("./terminal.ts");
      const line = reporter.pause(() => readTerminalLine({ ...prompt, signal: either(signal, withdrawn) }));
      return line.catch((error: unknown) => (withdrawn?.aborted ? undefined : Promise.reject(error)));
    });
    turn = typed;
    return typed;
  };
  return {
    assumesYes: assumeYes,
    async ask(question): Promise<Answer> {
      if (assumeYes) return { choice: "yes", by: "--yes" };
      const typed = await read(questionPrompt(question));
      return typed === undefined
        ? { choice: "no", by: undefined }
        : { choice: choiceOf(typed, question), by: "terminal" };
    },
    pick: async (checklist) => (assumeYes ? undefined : askChecklist(checklist, read)),
    input: (prompt, { secret, signal: withdrawn }) => read({ prompt: escapeControls(prompt), secret }, withdrawn),
  };
}
