import type { Target } from "../config/types.ts";
import { readCommand } from "../safety/gate.ts";
import { changesIn } from "../safety/policy/readonly/index.ts";

/** Programs whose exit code 1 is an answer, and not a failure. */
const ANSWERS: [programs: RegExp, meaning: string][] = [
  [/^([efz]?grep|rg|pgrep|pidof|which)$/, "nothing matches"],
  [/^(diff|cmp)$/, "the files differ"],
  [/^(test|\[)$/, "the condition is false"],
];

/** What exit code 1 says, if it can only be the answer to a question that the command ends with. */
export function meaningOfOne(command: string, target: Target): string | undefined {
  const reading = readCommand(command, target, {});
  const calls = reading.commands.map(({ call }) => call);
  // In `grep x file && echo found`, the echo cannot be what failed.
  const last = /&&/.test(command) ? calls.findLast(({ program }) => program !== "echo") : calls.at(-1);
  const program = (last?.program === "git" ? last.operands[0] : last?.program) ?? "";
  const meaning = ANSWERS.find(([programs]) => programs.test(program))?.[1];
  if (meaning === undefined) return undefined;
  const mayEndEarly = /&&|\bset\s+-|\bexit\b/.test(command);
  if (mayEndEarly && changesIn(reading, target.readonlyCommands, []).length > 0) return undefined;
  return `\`${program}\` exits with 1 when ${meaning}. Unless the output has an error, that is the answer.`;
}
