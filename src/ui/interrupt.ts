import { BridgeError, EXIT, interruptedError } from "../base/errors.ts";
import { stdoutClosed } from "./streams.ts";

/** As a shell reports a program that SIGPIPE ended. */
const EXIT_BROKEN_PIPE = 141;
export const OUTPUT_CLOSED = "output_closed";

let watched: AbortSignal | undefined;

/** Aborts on Ctrl-C, and when stdout's reader has gone. A second Ctrl-C does not wait for the clean-up. */
export function interruptSignal(): AbortSignal {
  watched ??= watchInterruptions();
  return watched;
}

function watchInterruptions(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () => {
      if (controller.signal.aborted) process.exit(EXIT.interrupted);
      controller.abort(interruptedError());
    });
  }
  stdoutClosed.addEventListener("abort", () => {
    const details = { code: OUTPUT_CLOSED, hint: "", exitCode: EXIT_BROKEN_PIPE };
    controller.abort(new BridgeError("Nothing reads the output any more.", details));
  });
  return controller.signal;
}
