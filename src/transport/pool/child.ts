import { spawn } from "node:child_process";
import { type Duplex, Readable, Writable } from "node:stream";
import { ignore } from "../../base/waiting.ts";
import { type Environment, withoutSecrets } from "../destination.ts";
import { joinStreams } from "../join-streams.ts";
import type { ExecOptions } from "../transport.ts";
import type { Channel } from "./connection.ts";

/** A program on this machine that serves as a channel. */
export interface Child extends Omit<Channel, "ended"> {
  /** Undefined when a signal ended it, or it did not start. */
  exitCode: Promise<number | undefined>;
  kill(): void;
}

export interface ChildOptions {
  cwd: string;
  env: Environment;
  pty?: ExecOptions["pty"];
}

function onPipes([program = "", ...args]: string[], { cwd, env }: ChildOptions): Child {
  const child = spawn(program, args, { cwd, env, detached: process.platform !== "win32" });
  const { stdin, stdout, stderr } = child;
  stdin.on("error", ignore);
  return {
    stdin,
    stdout,
    stderr,
    exitCode: new Promise((resolve) => {
      child.on("exit", (code) => resolve(code ?? undefined)).on("error", () => resolve(undefined));
    }),
    resize: ignore,
    close(): void {
      for (const stream of [stdin, stdout, stderr]) stream.destroy();
      child.unref();
    },
    kill: () => void child.kill(),
  };
}

function onTerminal(command: string[], { cwd, env }: ChildOptions, pty: NonNullable<ExecOptions["pty"]>): Child {
  const stdout = new Readable({ read: ignore });
  const child = Bun.spawn(command, {
    cwd,
    env: { ...env, TERM: pty.term },
    terminal: {
      cols: pty.columns,
      rows: pty.rows,
      data: (_terminal, data) => void stdout.push(Buffer.from(data)),
      exit: () => void stdout.push(null),
    },
  });
  const open = (): Bun.Terminal | undefined => (child.terminal?.closed ? undefined : child.terminal);
  return {
    stdin: new Writable({
      write(chunk: Buffer, _encoding, done): void {
        open()?.write(chunk);
        done();
      },
    }),
    stdout: stdout.on("error", ignore),
    stderr: undefined,
    exitCode: child.exited.then(() => child.exitCode ?? undefined),
    resize: ({ columns, rows }) => open()?.resize(columns, rows),
    close: () => open()?.close(),
    kill: () => child.kill(),
  };
}

/** Starts it in a session of its own, so that the terminal's Ctrl-C reaches us alone. */
export function startChild(command: string[], options: ChildOptions): Child {
  const safe = { ...options, env: withoutSecrets(options.env) };
  return options.pty ? onTerminal(command, safe, options.pty) : onPipes(command, safe);
}

/** The child's stdin and stdout as a socket. Destroying that ends the child. */
export function childDuplex(child: Child): Duplex {
  return joinStreams(child.stdout, child.stdin, () => {
    child.kill();
    child.close();
  });
}
