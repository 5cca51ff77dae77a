import type { Duplex, Readable, Writable } from "node:stream";
import type { Login } from "../login.ts";
import type { ExecOptions, TerminalSize } from "../transport.ts";
import type { Liveness } from "./liveness.ts";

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
  /** Undefined where there is no link that could fail. It stops when the connection ends. */
  readonly liveness: Liveness | undefined;
  /** With no command, what a person who logs in would get. */
  open(command: string | undefined, pty: ExecOptions["pty"]): Promise<Channel | Setback>;
  forward(host: string, port: number): Promise<Duplex>;
  /** Leads a port on the server's loopback to one on ours, for as long as the connection lasts. Gives the first. */
  listen(remotePort: number, localPort: number): Promise<number>;
  close(): void;
}

export type Connect = (login: Login) => Promise<Connection>;
