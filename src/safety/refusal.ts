import type { Answer, Caller } from "../base/caller.ts";
import { BridgeError, EXIT } from "../base/errors.ts";
import type { Judgement } from "./gate.ts";
import { MAX_LENGTH } from "./shell/limits.ts";

function unconfirmedHint(source: Caller["source"], answer: Answer | undefined): string {
  if (answer?.by !== undefined) {
    return source === "mcp"
      ? "The user declined. Do not try it another way; ask them what they want instead."
      : "Run it again and answer y to go ahead.";
  }
  return source === "mcp"
    ? "Nobody could be asked. Tell the user what you want to do, and why."
    : "There is no terminal to ask on. Run it on one, or pass --yes.";
}

/** The next step after a verdict other than `allow`. `answer` is the human's, if there was a question. */
export function hintFor({ verdict, rules }: Judgement, source: Caller["source"], answer?: Answer): string {
  if (verdict === "confirm") return unconfirmedHint(source, answer);
  if (rules.includes("limits")) {
    return `Keep it under ${MAX_LENGTH} characters and flatter, or send it as a script file and run that.`;
  }
  const isReadonly = rules.includes("readonly");
  if (source === "mcp") {
    return isReadonly
      ? "Use commands that only look, and tell the user what should change."
      : "The user's config forbids this. Do not work around it; tell the user if it is needed.";
  }
  const setting = isReadonly ? "mode: readonly" : rules[0];
  const other = isReadonly ? " A command that only looks can be listed under `readonly_commands`." : "";
  return `--yes does not lift this. If it is meant to run, change \`${setting}\` in the config.${other}`;
}

/** `what` is the command in backticks, or the operation's name. */
export function refusal(what: string, judgement: Judgement, hint: string): BridgeError {
  const { verdict, reasons, rules } = judgement;
  const [first = "", ...others] = reasons.map((reason) =>
    reason.startsWith(`${what} `) ? `it${reason.slice(what.length)}` : reason,
  );
  const why = others.length === 0 ? ` ${first}.` : [first, ...others].map((reason) => `\n  - ${reason}`).join("");
  return new BridgeError(`Refused ${what}${verdict === "confirm" ? " (not confirmed)" : ""}:${why}`, {
    code: verdict === "confirm" ? "not_confirmed" : verdict,
    hint,
    exitCode: EXIT.refused,
    fields: { verdict, reasons, rules },
  });
}
