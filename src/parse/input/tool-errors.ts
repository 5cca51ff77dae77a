import type { BridgeError } from "../../base/errors.ts";
import { excerpt, unusable } from "../refusal.ts";

// In plain text a tool's failure looks like an answer with no edits, and a pipe hides its exit code.

/** As all that the tool printed. */
const FAILURE =
  /^\W{0,4}(?:\w{0,20}error(?: \w+){0,3}[:\]]|fatal:|execution error|credit balance is too low|invalid (?:api key|model)|not logged in|please (?:run \/login|set an auth method)|failed to authenticate|oauth token|prompt is too long|request (?:timed out|too large|rejected)|you(?:'ve| have) (?:hit|reached|exhausted) your|you're out of|[\w -]{0,30}limit (?:reached|exceeded)|quota exceeded|there's an issue with the selected model|an unexpected critical error|stream (?:error|disconnected)|unable to connect|connection error|unauthorized|traceback \(most)/i;
/** After whatever it had printed by then. */
const LATE_FAILURE = /^\W{0,4}(?:API Error\b|Execution error$|Error: (?:Reached max turns|Exceeded USD budget))/;
const DENIAL =
  /\brequested permissions? to (?:write|edit)|\bI(?:'ll| will)? (?:still )?(?:need|require|(?:don't|do not) have|was(?:n't| not) (?:given|granted)|was denied) (?:your |the )?(?:(?:write|edit|file) (?:permissions?|access)|(?:permissions?|approval) to (?:write|edit|modify|create|change|update|make))|\bI (?:can't|cannot|couldn't|could not|was(?:n't| not) able to|was unable to) (?:write|edit|modify|apply|save)[^.\n]{0,120}(?:read-only|permission)|\b(?:write|edit) (?:permission )?(?:was|has been) (?:denied|blocked|rejected)/i;
const SHORT_LINES = 3;

export function toolError(cause: string): BridgeError {
  const message = `The AI tool reported an error instead of an answer: ${excerpt(cause, 500)}`;
  return unusable(message, "Nothing was changed. Deal with that error, and ask again.", "answer_error");
}

export function refuseToolError(text: string): void {
  const last = text.slice(-2000).trim().split("\n").at(-1) ?? "";
  if (LATE_FAILURE.test(last)) throw toolError(last);
  if (text.length > 20_000 || text.includes("```")) return;
  const lines = text.split("\n").filter((line) => /^\S/.test(line));
  const found = lines.length <= SHORT_LINES ? lines.find((line) => FAILURE.test(line)) : undefined;
  if (found !== undefined) throw toolError(text.trim().slice(text.trim().indexOf(found)));
}

export function saysWriteWasDenied(text: string): boolean {
  return DENIAL.test(text.slice(0, 20_000).replaceAll("’", "'"));
}
