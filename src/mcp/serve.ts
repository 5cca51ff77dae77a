import { PassThrough } from "node:stream";
import { StdioServerTransport, serveStdio } from "@modelcontextprotocol/server/stdio";
import { messageOf } from "../base/errors.ts";
import { write } from "../ui/streams.ts";
import type { Settings } from "./call.ts";
import { adoptForwarded } from "./install/variables.ts";
import { Offer } from "./offer.ts";
import { clean } from "./output/clean.ts";
import { McpSession } from "./server.ts";
import { timeLimitMs } from "./time-limit.ts";

/** A script that pipes its requests in closes stdin at once, and still wants the answers to quick calls. */
const LAST_ANSWERS_MS = 1500;
export const CLEAN_UP_MS = 10_000;

export function warn(error: unknown): void {
  write("stderr", `remote-bridge: ${clean(messageOf(error))}\n`);
}

export interface ServeOptions extends Omit<Settings, "timeLimitMs"> {
  tools: string | undefined;
  prefix: string | undefined;
}

export function openSession(options: ServeOptions): McpSession {
  const session = new McpSession({ ...options, timeLimitMs: timeLimitMs() }, new Offer(options));
  adoptForwarded();
  // A stray failure in one call must not end the others, or put an error report into the protocol's stream.
  for (const name of ["uncaughtException", "unhandledRejection"]) process.removeAllListeners(name).on(name, warn);
  return session;
}

/** Serves until stdin closes or a signal arrives, and then ends whatever is still running. */
export async function serve(options: ServeOptions): Promise<void> {
  const session = openSession(options);
  const input = process.stdin.pipe(new PassThrough(), { end: false });
  const transport = new StdioServerTransport(input, process.stdout);
  serveStdio(({ era }) => session.createServer(era === "modern"), { transport, onerror: warn });

  const stopped = new Promise<void>((resolve) => {
    for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => resolve());
    const { onclose } = transport;
    transport.onclose = () => {
      onclose?.();
      resolve();
    };
  });
  const inputEnded = new Promise((resolve) => process.stdin.on("end", resolve).on("error", resolve));
  const drained = inputEnded.then(async () => {
    await Bun.sleep(20);
    await Promise.race([session.idle(), Bun.sleep(LAST_ANSWERS_MS)]);
  });
  await Promise.race([stopped, drained]);
  session.cancelAll();
  const flushed = session.idle().then(async () => {
    await Bun.sleep(1);
    await new Promise((resolve) => process.stdout.write("", resolve));
  });
  await Promise.race([flushed, Bun.sleep(CLEAN_UP_MS)]);
}
