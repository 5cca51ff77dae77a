import type { Script } from "../base/shell.ts";
import type { Context } from "./context.ts";

export interface Captured {
  exitCode: number;
  stdout: Buffer;
  stderr: string;
}

async function readAll(stream: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Runs one of our own scripts and keeps its output. Never for a user's or a model's command: those pass the gate. */
export async function capture(context: Context, script: Script, input?: Uint8Array | string): Promise<Captured> {
  const remote = await context.transport.exec(script, { signal: context.caller.signal });
  remote.stdin.end(input);
  const [exitCode, stdout, stderr] = await Promise.all([remote.exited, readAll(remote.stdout), readAll(remote.stderr)]);
  return { exitCode, stdout, stderr: stderr.toString() };
}
