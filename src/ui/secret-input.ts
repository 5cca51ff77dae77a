import type { Caller } from "../base/caller.ts";
import { decodeText } from "../base/encoding.ts";
import { usageError } from "../base/errors.ts";
import { readAtMost } from "../base/files.ts";
import { isTerminal, stdinIsNull } from "./descriptors.ts";

/**
 * A value that must not be an argument: all of stdin, less the line ending that `echo` adds, or else a hidden line from
 * the terminal. `what` names it, as in "the value of API_KEY".
 */
export async function readHidden({ human }: Caller, what: string, mostBytes: number): Promise<string> {
  if (isTerminal(0) || stdinIsNull()) {
    const typed = await human.input(`Type ${what}: `, { secret: true });
    if (typed) return typed;
  } else {
    const bytes = readAtMost(0, mostBytes + 2);
    if (!bytes) throw usageError(`The input is too long for ${what}.`, `Give at most ${mostBytes} bytes.`);
    const { text, encoding } = decodeText(bytes);
    if (encoding === "latin1") throw usageError("The input is not UTF-8 text.", "Convert it, or encode it as base64.");
    // No byte at all is what a failed command before the pipe gives.
    if (text !== "") return text.replace(/\r?\n$/, "");
  }
  throw usageError(
    `Nothing was given as ${what}.`,
    "Pipe it in, or type it on a terminal. An empty value is one empty line.",
  );
}
