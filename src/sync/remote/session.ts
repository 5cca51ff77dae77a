import type { Caller, OutputStream } from "../../base/caller.ts";
import { quote, type Script, sh } from "../../base/shell.ts";
import { capture } from "../../transport/capture.ts";
import type { Context } from "../../transport/context.ts";
import { writeTo } from "../../transport/pipe.ts";
import type { RemoteProcess } from "../../transport/transport.ts";
import { serverFailure } from "./failure.ts";
import { ReplyReader } from "./reply-reader.ts";
import { HEARTBEAT_MS, heartbeatScript, lockScript, whoAmI } from "./scripts/lock.ts";
import { sessionScript } from "./scripts/shell.ts";
import { locateScript } from "./scripts/store.ts";

/** A shell reads a line byte by byte, so a longer request travels compressed, as a block. */
const LONGEST_LINE = 4000;

export interface Reply {
  /** An exit code, or `skipped` for a request that followed a failed one. */
  status: string;
  stdout: Buffer;
  stderr: string;
}

/** Waits for a request's reply, passing over earlier ones. With `output`, what it prints goes there instead. */
export type PendingReply = (output?: Caller["output"]) => Promise<Reply>;

/** Paths are absolute. `folder` and `home` have their symlinks resolved. */
export interface Handshake {
  folder: string;
  home: string;
  store: string;
  lock: string;
  /** The signature of the ledger's own file; empty where there is none. */
  ledgerSignature: string;
  /** Of the signatures of all that the ledger lists. */
  digest: string;
  /** There is certainly nothing in `remote_path`. */
  empty: boolean;
  /** The signature of `remote_path`, or of its nearest ancestor while it is missing. */
  root: string;
  /** Someone else held the lock at first. */
  waited: boolean;
}

export interface SyncSessionOptions {
  /** What the lock is for, such as "deploy". Without it, the session takes no lock and must only read. */
  lockFor?: string | undefined;
  /** Leaves the digest out of the handshake, so that requests need not wait for it. */
  deferDriftCheck?: boolean;
}

/** One shell in `remote_path`. It holds the lock for as long as it lives, and takes requests without waiting. */
export class SyncSession {
  readonly handshake: Promise<Handshake>;
  /** It has ended with its connection. */
  isLost = false;
  private readonly readers: Record<OutputStream, ReplyReader>;
  private readonly ended: Promise<unknown>;
  private reading: Promise<unknown>;
  private sent = 0;
  private read = 0;
  private over = false;
  private isLeft = false;
  private heartbeat: Timer | undefined;
  /** Set when the link asked for a pause. */
  private backlog: Promise<void> | undefined;

  static async open(context: Context, { lockFor, deferDriftCheck }: SyncSessionOptions): Promise<SyncSession> {
    const tag = crypto.randomUUID().slice(-12);
    const lock = lockFor === undefined ? undefined : lockScript(`${lockFor} by ${whoAmI()}`);
    const script = sessionScript(tag, locateScript(context), lock, !deferDriftCheck);
    const shell = await context.transport.exec(script, { signal: context.caller.signal });
    return new SyncSession(context, shell, tag, lock !== undefined);
  }

  private constructor(
    private readonly context: Context,
    private readonly shell: RemoteProcess,
    private readonly tag: string,
    private readonly locks: boolean,
  ) {
    this.readers = { stdout: new ReplyReader(shell.stdout, tag), stderr: new ReplyReader(shell.stderr, tag) };
    const end = (): void => {
      this.over = true;
      clearInterval(this.heartbeat);
    };
    this.ended = shell.exited.then(end, () => {
      this.isLost = !context.caller.signal.aborted;
      end();
    });
    this.handshake = this.readHandshake();
    this.handshake.catch(() => {});
    this.reading = this.handshake;
  }

  /** With `chained`, the server skips the request if the one before it failed or was skipped. */
  send(script: Script, { chained = false } = {}): PendingReply {
    const verb = chained ? "after" : "run";
    if (script.text.length <= LONGEST_LINE) {
      this.write(`${this.tag} ${verb} ${quote(script.text).replaceAll("\n", `'"$nl"'`)}\n`);
    } else {
      const packed = Bun.gzipSync(script.text, { level: 3, library: "libdeflate" });
      this.write(`${this.tag} packed ${verb} ${packed.length}\n`);
      this.write(packed);
    }
    const turn = ++this.sent;
    return (output) => {
      const reply = this.reading.then(async () => {
        while (++this.read < turn) await this.nextReply();
        return this.nextReply(output);
      });
      this.reading = reply;
      return reply;
    };
  }

  /** Runs a request that must succeed, and gives what it printed. */
  async ask(script: Script): Promise<Buffer> {
    const { status, stdout, stderr } = await this.send(script)();
    if (status !== "0") throw serverFailure(this.context.target, stderr);
    return stdout;
  }

  /** Sends bytes for the last request to read. False once nothing reads them any more. */
  async feed(...parts: (Uint8Array | string)[]): Promise<boolean> {
    for (const part of parts) if (part.length > 0) this.write(part);
    if (this.backlog && !this.over) await Promise.race([this.ended, this.backlog]);
    return !this.over;
  }

  /** Gives the lock up if all before went well. Nothing but a command of the user's may follow. */
  unlock(): void {
    this.send(sh`rm -f "$lock"; trap - EXIT`, { chained: true });
  }

  /** Ends the session if all before it went well, which saves `close` a round trip. */
  finish(): void {
    this.send(sh`exit 0`, { chained: true });
  }

  /** For when no request has work left. Where the script can end by itself, `close` then does not wait for that. */
  leave(): void {
    this.send(sh`exit 0`);
    this.shell.release?.();
    this.isLeft = this.shell.release !== undefined;
  }

  /** Resolves once the lock is free, or the connection gone. */
  async close(): Promise<void> {
    this.shell.stdin.end();
    const discard = async (reader: ReplyReader): Promise<void> => {
      while ((await reader.next(() => {})) !== undefined);
    };
    // A reply that nobody waits for any more must not hold the shell up.
    this.reading.finally(() => Promise.all(Object.values(this.readers).map(discard))).catch(() => {});
    if (this.locks && !this.isLeft) await this.ended;
  }

  private write(bytes: Uint8Array | string): void {
    this.backlog = writeTo(this.shell.stdin, bytes);
  }

  private async nextReply(output?: Caller["output"]): Promise<Reply> {
    const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    const read = (stream: OutputStream): Promise<string | undefined> =>
      this.readers[stream].next((chunk) => (output ? output(stream, chunk) : chunks[stream].push(chunk)));
    const replied = Promise.all([read("stdout"), read("stderr")]);
    const [status] = await Promise.race([replied, this.shell.exited.then(() => replied)]);
    const stderr = Buffer.concat(chunks.stderr).toString();
    if (status !== undefined) return { status, stdout: Buffer.concat(chunks.stdout), stderr };
    const exitCode = await this.shell.exited;
    throw serverFailure(this.context.target, stderr.trim() || `its shell ended with ${exitCode}`);
  }

  private async readHandshake(): Promise<Handshake> {
    let reply = await this.nextReply();
    const waited = reply.status === "waiting";
    for (let named = ""; reply.status === "waiting"; reply = await this.nextReply()) {
      const holder = reply.stdout.toString().split("\n").at(-1);
      if (!holder || holder === named) continue;
      named = holder;
      const message = `Waiting for the lock on ${this.context.target.name}, held for a ${holder}.`;
      this.context.caller.emit({ type: "note", message });
    }
    const fields = reply.stdout.toString().split("\0").slice(-8);
    const [folder = "", home = "", store = "", lock = "", ledgerSignature = "", digest = "", empty, root = ""] = fields;
    if (lock && !this.over) {
      const beat = (): unknown => capture(this.context, heartbeatScript(lock)).catch(() => {});
      this.heartbeat = setInterval(beat, HEARTBEAT_MS);
    }
    return {
      folder,
      home,
      store,
      lock,
      ledgerSignature,
      digest: digest.slice(0, 64),
      empty: !!empty,
      waited,
      root: root.split(" ", 3).join(" "),
    };
  }
}
