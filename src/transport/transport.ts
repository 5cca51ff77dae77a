import type { Duplex } from "node:stream";
import type { Script } from "../base/shell.ts";

export interface TerminalSize {
  columns: number;
  rows: number;
}

export interface ExecOptions {
  /** Aborting ends the script's process group, and `exited` rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** The caller will start it again, so a link that stalls counts as lost after seconds, not minutes. */
  repeatable?: boolean | undefined;
  /**
   * The script waits for a word on stdin before it acts, so an abort ends its stdin first. Unless a connection that is
   * busy with this call has a channel to spare, it is not sent, and fails with `NO_ROOM`.
   */
  isEarly?: boolean | undefined;
  /** Runs the script on a pseudo-terminal, where all output arrives on stdout. */
  pty?: (TerminalSize & { term: string }) | undefined;
}

/** The part of a Node stream that a writer needs. A warm call does without those, which take milliseconds to load. */
export interface Sink {
  /** False asks the writer to wait for `done`. */
  write(chunk: Uint8Array | string, done?: () => void): boolean;
  end(last?: Uint8Array | string, done?: () => void): unknown;
}

export interface RemoteProcess {
  /** Writing after the script has ended is harmless. */
  stdin: Sink;
  /** Read both to their end: they end when the script does, even if it left a background child. */
  stdout: AsyncIterable<Buffer>;
  stderr: AsyncIterable<Buffer>;
  /** The exit code, or 128 plus the signal. Rejects when the connection is lost, since the outcome is then unknown. */
  exited: Promise<number>;
  resize(size: TerminalSize): void;
  /** Where it exists: the script is about to end by itself, so closing the transport need not end it. */
  release?(): void;
}

/** A port on the server's loopback that leads to one here. */
export interface Listener {
  port: number;
  /** Resolves when its connection has ended, which frees the port. */
  closed: Promise<void>;
}

/** A way to a server. It connects on first use, and again after a lost connection. Calls may overlap. */
export interface Transport {
  /** Starts a script under `sh` in the server's home folder, whatever the login shell is. */
  exec(script: Script, options?: ExecOptions): Promise<RemoteProcess>;
  /** A TCP connection that the server opens. */
  forward(host: string, port: number): Promise<Duplex>;
  close(): Promise<void>;
}

/** One whose connections end with this process, so that no port on the server outlasts it. */
export interface OwnTransport extends Transport {
  /** Port 0 is any free one. */
  listen(remotePort: number, localPort: number): Promise<Listener>;
}
