import { PassThrough, Writable } from "node:stream";
import type { OutputStream } from "../base/caller.ts";
import { BridgeError } from "../base/errors.ts";
import type { Script } from "../base/shell.ts";
import { ignore, unlessAborted } from "../base/waiting.ts";
import { ReplyReader } from "../sync/remote/reply-reader.ts";
import type { Context } from "../transport/context.ts";
import { writeTo } from "../transport/pipe.ts";
import type { ExecOptions, RemoteProcess, Transport } from "../transport/transport.ts";
import { sandboxScript } from "./scripts/sandbox.ts";

type Sinks = Record<OutputStream, (chunk: Buffer) => unknown>;

function noSandbox(name: string, said: string): BridgeError {
  const [cause = "", ...details] = said.trim().split("\n").slice(-4).reverse();
  return new BridgeError([`${name} cannot make a sandbox, so nothing was run: ${cause}.`, ...details].join("\n"), {
    code: "no_sandbox",
    hint: "Install or allow what it lacks, or try the command on a staging server.",
  });
}

/** A throwaway copy of the server, as a transport. It runs one script at a time, each once its input has ended. */
export class Sandbox implements Transport {
  private readonly readers: Record<OutputStream, ReplyReader>;

  static async open(context: Context, network: boolean): Promise<Sandbox> {
    const tag = crypto.randomUUID().slice(-12);
    const stop = new AbortController();
    const signal = AbortSignal.any([context.caller.signal, stop.signal]);
    const shell = await context.transport.exec(sandboxScript(context.target, tag, network), { signal });
    const sandbox = new Sandbox(shell, tag, stop);
    const { status, stderr } = await sandbox.nextReply();
    if (status === "ready") return sandbox;
    await sandbox.close();
    throw noSandbox(context.target.name, stderr);
  }

  private constructor(
    private readonly shell: RemoteProcess,
    tag: string,
    private readonly stop: AbortController,
  ) {
    this.readers = { stdout: new ReplyReader(shell.stdout, tag), stderr: new ReplyReader(shell.stderr, tag) };
  }

  async exec(script: Script, { signal }: ExecOptions = {}): Promise<RemoteProcess> {
    const [stdout, stderr] = [new PassThrough(), new PassThrough()];
    const parts = [Buffer.from(script.text)];
    const stdin = new Writable({ write: (chunk, _encoding, done) => void (parts.push(chunk) && done()) });
    const run = async (): Promise<number> => {
      await new Promise((resolve) => stdin.on("finish", resolve));
      const request = Buffer.concat(parts);
      this.shell.stdin.write(`${parts[0]?.length} ${request.length}\n`);
      this.shell.stdin.write(request);
      const status = await this.read({
        stdout: (chunk) => writeTo(stdout, chunk),
        stderr: (chunk) => writeTo(stderr, chunk),
      });
      if (/^\d+$/.test(status ?? "")) return Number(status);
      const hint = "The command may have ended the sandbox's shell, or used up its memory.";
      throw new BridgeError("The sandbox ended during the command.", { code: "sandbox_ended", hint });
    };
    const exited = (signal ? unlessAborted(run(), signal) : run()).finally(() => [stdout.end(), stderr.end()]);
    exited.catch((error: unknown) => this.stop.abort(error));
    return { stdin, stdout, stderr, exited, resize: ignore };
  }

  forward(): Promise<never> {
    throw new Error("A sandbox forwards nothing.");
  }

  /** Ends every process in the sandbox, and gives the server's report of what they changed. */
  async finish(): Promise<Buffer> {
    this.shell.stdin.end();
    const { status, stdout, stderr } = await this.nextReply();
    if (status === "done") return stdout;
    const message = `The sandbox ended before it said what had changed. ${stderr.trim().slice(-500)}`;
    throw new BridgeError(message, { code: "sandbox_ended", hint: "Try again." });
  }

  async close(): Promise<void> {
    this.stop.abort(new Error("The sandbox is closed."));
    await this.shell.exited.catch(ignore);
  }

  private async read(sinks: Sinks): Promise<string | undefined> {
    const [status] = await Promise.all([
      this.readers.stdout.next(sinks.stdout),
      this.readers.stderr.next(sinks.stderr),
    ]);
    // A lost connection or a Ctrl-C is the better explanation of an output that stops.
    if (status === undefined) await this.shell.exited;
    return status;
  }

  private async nextReply(): Promise<{ status: string | undefined; stdout: Buffer; stderr: string }> {
    const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
    const status = await this.read({ stdout: (chunk) => stdout.push(chunk), stderr: (chunk) => stderr.push(chunk) });
    return { status, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString() };
  }
}
