import { asExpected, BridgeError, BUG, messageOf } from "../base/errors.ts";
import { VERSION } from "../base/version.ts";
import { OUTPUT_CLOSED } from "../ui/interrupt.ts";
import { Reporter } from "../ui/reporter.ts";
import { type Request, readRequest } from "./dispatch.ts";

function bugReport(error: unknown): BridgeError {
  const message = (error instanceof Error && error.stack) || messageOf(error);
  return new BridgeError(message, BUG);
}

async function serve(request: Request, reporter: Reporter): Promise<void> {
  if (request.kind === "command") {
    // Completion needs the list of commands, which no command may import.
    const complete = async (words: string[]): Promise<string[]> =>
      (await import("./candidates.ts")).candidatesFor(words);
    return Object.assign(request.command, { context: { complete } }).execute();
  }
  if (request.kind === "version") {
    return reporter.result({ fields: { version: VERSION }, text: `remote-bridge ${VERSION}` });
  }
  const { explainMistake, helpFor } = await import("./usage.ts");
  if (request.kind === "mistake") throw explainMistake(request.words, request.cause);
  const help = helpFor(request.words);
  reporter.result({ fields: { help }, text: help });
}

/** Does what the command line asks, and exits. */
export function runCli(args: string[]): void {
  const request = readRequest(args);
  const command = request.kind === "command" ? request.command : undefined;
  const reporter = command?.reporter ?? new Reporter({ json: args.includes("--json"), verbose: false });

  const fail = (error: unknown): never => {
    const failure = asExpected(error) ?? bugReport(error);
    if (failure.code !== OUTPUT_CLOSED) reporter.failure(failure);
    process.exit(failure.exitCode);
  };
  process.on("uncaughtException", fail);
  process.on("unhandledRejection", fail);
  serve(request, reporter).then(() => process.exit(0), fail);
}
