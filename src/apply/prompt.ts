import { foldersOf } from "../config/folders.ts";
import type { Target } from "../config/types.ts";
import { redact } from "../safety/redact.ts";

const FORMAT_RULES = `Answer in Markdown, with paths relative to the project's root.
Give a new or rewritten file whole, with its path after the language: \`\`\`ts src/app.ts
Never shorten a file with a comment such as "rest unchanged".
Change a part of a file with its path on one line, then a fenced block that holds:
<<<<<<< SEARCH
whole lines copied exactly from the file, enough to match only once
=======
the new lines
>>>>>>> REPLACE
Use four backticks around anything that contains three.
Put in bash blocks only the commands that must run on the server now, with real values, and one way to do each step.
They run with no terminal and must end by themselves: no editors, no development servers.
Tag examples, alternatives and output as text.`;

function factsOf(target: Target): string[] {
  const { name, env, setup, beforeRestart, restartCmd, blockedPatterns, allowedCommands } = target;
  const list = (words: string[]): string => words.map((word) => `\`${word}\``).join(", ");
  const steps = [...beforeRestart, target.migrate, restartCmd].filter((step) => step !== undefined);
  const variables = Object.keys(env);
  return [
    `The server is "${name}". The files are synced to ${foldersOf(target).live} before the commands run there, in order.`,
    target.mode === "readonly" && "The server is read-only: give no edits and no commands.",
    variables.length > 0 && `These variables are set: ${list(variables)}.`,
    setup !== undefined && `This runs before each command: ${list([setup.trim()])}.`,
    steps.length > 0 && `A deploy then runs these itself, so leave them out: ${list(steps)}.`,
    allowedCommands.length > 0 && `Only commands that start so may run: ${list(allowedCommands)}.`,
    blockedPatterns.length > 0 && `Commands with these are refused: ${list(blockedPatterns)}.`,
  ].filter((fact) => fact !== false);
}

/** Instructions for a model that cannot edit files. They are pasted into a chat, so they hold no secret and no address. */
export function promptFor(targets: Target[]): string {
  return [FORMAT_RULES, ...targets.map((target) => redact(factsOf(target).join("\n")))].join("\n\n");
}
