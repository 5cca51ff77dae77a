import type { Duplex, Readable, Writable } from "node:stream";
import type { Login } from "../login.ts";
import type { ExecOptions, TerminalSize } from "../transport.ts";

/** With `refused` (no more channels on this connection) and `no_terminal`, the server ran nothing. */
export type Setback = "refused" | "no_terminal" | "lost";

/** One command line, given to the login shell. */
export interface Channel {
  stdin: Writable;
  stdout: Readable;
  /** A pseudo-terminal has none. */
  stderr: Readable | undefined;
  ended: Promise<"closed" | Setback>;
  resize(size: TerminalSize): void;
  close(): void;
}

/** What a back end provides. All that makes channels keep the `Transport` contract is built on top, once. */
export interface Connection {
  /** For messages, such as `deploy@example.com port 22`. */
  readonly server: string;
  /** Which back end this is, and why. */
  readonly description: string;
  readonly alive: boolean;
  /** As `alive`, but waits for a sign of life after a silence, such as a laptop's sleep. */
  responds(): Promise<boolean>;
  open(command: string, pty: ExecOptions["pty"]): Promise<Channel | Setback>;
  forward(host: string, port: number): Promise<Duplex>;
  close(): void;
}

export type Connect = (login: Login) => Promise<Connection>;
