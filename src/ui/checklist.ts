import type { Checklist } from "../base/caller.ts";
import { BridgeError, EXIT } from "../base/errors.ts";
import { escapeControls } from "../base/text.ts";
import { colorsFor } from "./colors.ts";
import type { Prompt } from "./terminal.ts";

function promptOf({ title, items }: Checklist, ticked: boolean[]): Prompt {
  const colors = colorsFor(true);
  const rows = items.flatMap(({ text, doubt }, index) => {
    const box = `${String(index + 1).padStart(3)} [${ticked[index] ? "x" : " "}] `;
    const margin = " ".repeat(box.length);
    const lines = text.split("\n").map((line, at) => (at === 0 ? box : margin) + colors.cyan(escapeControls(line)));
    return doubt ? [...lines, margin + colors.yellow(escapeControls(doubt))] : lines;
  });
  return {
    preamble: ["", title, ...rows, ""].join("\n"),
    prompt: "Numbers to tick or untick, Enter to go on, q to cancel: ",
  };
}

/** Shows the list until it is accepted. Undefined when there is no terminal. */
export async function askChecklist(
  checklist: Checklist,
  read: (prompt: Prompt) => Promise<string | undefined>,
): Promise<boolean[] | undefined> {
  const ticked = checklist.items.map(({ doubt }) => doubt === undefined);
  for (;;) {
    const typed = (await read(promptOf(checklist, ticked)))?.trim();
    if (!typed) return typed === undefined ? undefined : ticked;
    if (/^(?:q|n|no|quit)$/i.test(typed)) {
      const hint = "Run it again when you know which to pick.";
      throw new BridgeError("Cancelled, and nothing was changed.", { code: "declined", hint, exitCode: EXIT.refused });
    }
    for (const number of new Set(typed.match(/\d+/g)?.map(Number))) {
      if (number >= 1 && number <= ticked.length) ticked[number - 1] = !ticked[number - 1];
    }
  }
}
