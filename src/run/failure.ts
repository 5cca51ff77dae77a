import { BridgeError } from "../base/errors.ts";
import { feedBackLogs } from "../logs/logs.ts";
import type { Context } from "../transport/context.ts";

const EXIT_NOT_FOUND = 127;

export async function hintForExit(context: Context, command: string, exitCode: number): Promise<string> {
  if (exitCode !== EXIT_NOT_FOUND) return "Its output says why. Fix the cause and run it again.";
  return (await import("./not-found.ts")).explainNotFound(context, command);
}

/** Feeds the logs back to the caller, and gives the error for a command that exited with `exitCode`. */
export async function commandFailure(context: Context, command: string, exitCode: number): Promise<BridgeError> {
  // A model takes log lines for the cause, also where a search merely found nothing.
  const mayBeAnswer = exitCode === 1 && context.caller.source === "mcp";
  const answer = mayBeAnswer ? (await import("./query.ts")).meaningOfOne(command, context.target) : undefined;
  const [hint] = await Promise.all([
    answer ?? hintForExit(context, command, exitCode),
    answer ?? feedBackLogs(context),
  ]);
  const [firstLine, ...more] = command.trim().split("\n");
  const shown = more.length > 0 ? `${firstLine} ...` : firstLine;
  return new BridgeError(`\`${shown}\` exited with ${exitCode} on ${context.target.name}.`, {
    code: "command_failed",
    hint,
    exitCode,
    fields: { exit_code: exitCode },
  });
}
