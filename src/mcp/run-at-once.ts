import { BridgeError, EXIT, usageError } from "../base/errors.ts";
import { type CommandOptions, run } from "../run/run.ts";
import type { Context } from "../transport/context.ts";
import { colorsFor } from "../ui/colors.ts";
import { rehearsalText } from "../ui/rehearsal-text.ts";

/** For work that cannot become a job on the server, so that `near` has to end it. */
export function endingAt(outer: Context, near: AbortSignal, hint: string): Context {
  const late = new AbortController();
  const error = new BridgeError("It took too long for one call, and was stopped.", {
    code: "timed_out",
    hint,
    exitCode: EXIT.timedOut,
  });
  if (near.aborted) late.abort(error);
  near.addEventListener("abort", () => late.abort(error));
  return { ...outer, caller: { ...outer.caller, signal: AbortSignal.any([outer.caller.signal, late.signal]) } };
}

/** A rehearsal, or lines for a network device. */
export async function runAtOnce(
  outer: Context,
  command: string,
  options: CommandOptions & { rehearse?: boolean | undefined; background: boolean },
  near: AbortSignal,
): Promise<string> {
  if (options.background || options.shell !== undefined) {
    throw usageError("A rehearsal or a network device has no background and no shell.", "Leave those arguments out.");
  }
  const context = endingAt(outer, near, "Ask the user to run it on a terminal, which has no such limit.");
  if (!options.rehearse) return run(context, command, options).then(() => "");
  const { refuseFailed, rehearseCommand } = await import("../rehearse/rehearse.ts");
  const rehearsal = await rehearseCommand(context, command, { ...options, network: false });
  const text = `Exit code: ${rehearsal.exitCode}\n${rehearsalText(rehearsal, colorsFor(false))}`;
  if (rehearsal.exitCode !== 0) context.caller.emit({ type: "note", message: text });
  refuseFailed(rehearsal);
  return text;
}
