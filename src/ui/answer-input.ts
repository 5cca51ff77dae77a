import { usageError } from "../base/errors.ts";
import { readAtMost, readFileAtMost, whyUnreadable } from "../base/files.ts";
import { MOST_ANSWER_BYTES } from "../parse/answer.ts";
import { unusable } from "../parse/refusal.ts";
import { isTerminal } from "./descriptors.ts";

const HOW = "Pipe one in, as in `claude -p '...' | remote-bridge apply`, name a file, or pass --last.";

function readFile(file: string): Buffer | undefined {
  try {
    return readFileAtMost(file, MOST_ANSWER_BYTES);
  } catch (error) {
    const why = whyUnreadable(error);
    throw why === undefined ? error : usageError(`Cannot read an answer from ${file}: ${why}.`, HOW);
  }
}

/** The answer in `file`, or on stdin. It never waits for someone to type one, unless `file` is `-`. */
export function readAnswer(file: string | undefined): Buffer {
  if (file === undefined && isTerminal(0)) throw usageError("No answer was given to apply.", HOW);
  const answer = file === undefined || file === "-" ? readAtMost(0, MOST_ANSWER_BYTES) : readFile(file);
  if (!answer) {
    const message = `The answer is too large: the limit is ${MOST_ANSWER_BYTES / 2 ** 20} MB.`;
    throw unusable(message, "Apply it in parts, and send large files with `remote-bridge sync`.", "answer_too_large");
  }
  if (answer.some((byte) => byte > 0x20)) return answer;
  throw usageError(`The answer is empty: ${file ?? "stdin"} held no text.`, HOW);
}
