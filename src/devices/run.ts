import { BridgeError, EXIT, usageError } from "../base/errors.ts";
import { after } from "../base/waiting.ts";
import type { DeviceKind } from "../config/types.ts";
import { deviceLines } from "../safety/devices/judge.ts";
import { VENDORS } from "../safety/devices/vendors.ts";
import { quoted } from "../safety/gate.ts";
import { auditCommand, authorize, type Permit } from "../safety/permits.ts";
import { redact } from "../safety/redact.ts";
import type { Context } from "../transport/context.ts";
import { connectionError, lastWords } from "../transport/errors.ts";
import { withLoginShell } from "../transport/login-shell.ts";
import { CliSession } from "./cli-session.ts";

/** `ping` never ends by itself on some devices. */
const USUAL_SECONDS = 120;

/** A device has no exit codes. These are how the vendors start a complaint. */
const COMPLAINT =
  /^\s*(?:% ?(?:invalid|unknown|incomplete|ambiguous|error|bad |permission|command|authorization|access denied|malformed|there is no matched|configuration failed)|syntax error|unknown command|invalid syntax|error:|server error|command authorization failed|permission denied)/im;

function failure(line: string, what: string, hint: string): BridgeError {
  return new BridgeError(`${quoted(line)} ${what}`, {
    code: "command_failed",
    hint,
    fields: { exit_code: EXIT.failed },
  });
}

async function typeLines(
  { caller, target }: Context,
  cli: CliSession,
  permit: Permit,
  signal: AbortSignal,
): Promise<void> {
  const all = deviceLines(permit.command);
  for (const [index, line] of all.entries()) {
    const { output, ending } = await cli.send(line, signal);
    await caller.output("stdout", Buffer.from(redact(output.replace(/(?<=[^\n])$/, "\n"))));
    const isLast = index === all.length - 1;
    const earlier = index > 0 ? " The lines before it have taken effect." : "";
    // A log that is being shown may quote a complaint, but not in its first lines.
    if (COMPLAINT.test(output.split("\n", 4).join("\n"))) {
      throw failure(line, `was rejected by ${target.name}.`, `Its output says why.${earlier}`);
    }
    if (ending === "question" && isLast) {
      throw failure(line, "asks a question, which was left unanswered.", `Give the answer as the next line.${earlier}`);
    }
    const isLeaving = /^(?:exit|quit|logout)$/.test(line) && isLast;
    if (ending === "closed" && !isLeaving) {
      throw failure(line, `was the last line before ${target.name} closed the session.`, "Check what took effect.");
    }
  }
}

/** Gate, audit, and then each line at the device's prompt, up to the first that it rejects. */
export async function runOnDevice(
  context: Context,
  kind: DeviceKind,
  command: string,
  seconds = USUAL_SECONDS,
): Promise<void> {
  const { caller, target } = context;
  if (command.trim() === "") throw usageError("The command is empty.", "Give a line such as 'show version'.");
  const permit = await authorize(context, command);
  const deadline = new AbortController();
  const signal = AbortSignal.any([caller.signal, deadline.signal]);
  const timedOut = new BridgeError(`${target.name} showed no prompt within ${seconds} s, and the session was closed.`, {
    code: "timed_out",
    hint: "Allow more time, give `ping` a count, and check that `device:` is right.",
    exitCode: EXIT.timedOut,
  });
  await auditCommand(context, permit, () =>
    withLoginShell(context, async (channel) => {
      const timer = after(seconds, () => deadline.abort(timedOut));
      try {
        const cli = new CliSession(channel);
        const { ending, output } = await cli.read(signal);
        if (ending !== "prompt") {
          const message = `${target.name} showed no prompt, so nothing was run.${lastWords(output)}`;
          throw connectionError("login_unusable", message, "Check with ssh that the login leads straight to its CLI.");
        }
        for (const line of VENDORS[kind].pagingOff) await cli.send(line, signal);
        await typeLines(context, cli, permit, signal);
        return 0;
      } finally {
        clearTimeout(timer);
      }
    }),
  );
}
