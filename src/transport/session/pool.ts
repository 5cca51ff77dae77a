import type { Duplex } from "node:stream";
import { BridgeError } from "../../base/errors.ts";
import { connectionError } from "../errors.ts";
import type { Login } from "../login.ts";
import type { Script } from "../shell.ts";
import type { ExecOptions } from "../transport.ts";
import { unlessAborted } from "../waiting.ts";
import type { Connect, Connection } from "./connection.ts";
import { Line } from "./line.ts";
import type { SessionProcess } from "./session.ts";

/** The connections to one destination: one as a rule, more when the server limits the channels of each. */
export class Pool {
  private lines: Line[] = [];
  private connecting: Promise<Line> | undefined;
  private closed = false;

  constructor(private readonly spares: number) {}

  get isConnecting(): boolean {
    return this.connecting !== undefined;
  }

  get connections(): Connection[] {
    return this.lines.map(({ connection }) => connection).filter(({ alive }) => alive);
  }

  /** A line that works, connected if need be. */
  async line(connect: Connect, login: Login, skipped: ReadonlySet<Line> = new Set()): Promise<Line> {
    for (;;) {
      login.signal.throwIfAborted();
      this.lines = this.lines.filter(({ connection }) => connection.alive);
      const line = this.lines.find((each) => !skipped.has(each) && each.usable);
      if (line) {
        if (await unlessAborted(line.connection.responds(), login.signal)) return line;
      } else if (this.connecting) {
        // Another caller's Ctrl-C or mistyped password is not ours. A server that is down is.
        await unlessAborted(this.connecting, login.signal).catch((error: unknown) => {
          if (error instanceof BridgeError && error.code === "connect_failed") throw error;
        });
      } else {
        return this.add(connect, login);
      }
    }
  }

  /** Moves on to another connection only while the script has not been sent. */
  async exec(connect: Connect, login: Login, script: Script, options: ExecOptions): Promise<SessionProcess> {
    const skipped = new Set<Line>();
    for (let useless = 0; ; ) {
      const line = await this.line(connect, login, skipped);
      const remote = await line.exec(script, options);
      if (remote) return remote;
      skipped.add(line);
      if (!line.usable && !line.hasServed && ++useless === 2) {
        throw connectionError(
          "login_unusable",
          `${line.connection.server} accepts the login, but refuses to run commands.`,
          "Check MaxSessions in the server's sshd_config, and that the account may run commands.",
        );
      }
    }
  }

  async forward(connect: Connect, login: Login, host: string, port: number): Promise<Duplex> {
    return (await this.line(connect, login)).forward(host, port);
  }

  /** Closes each connection once its work is done. */
  retire(): void {
    for (const line of this.lines) line.retire();
  }

  close(): void {
    this.closed = true;
    for (const { connection } of this.lines) connection.close();
  }

  private async add(connect: Connect, login: Login): Promise<Line> {
    this.connecting = connect(login).then((connection) => {
      const line = new Line(
        connection,
        this.lines.some(({ usable }) => usable) ? Math.min(this.spares, 1) : this.spares,
      );
      this.lines.push(line);
      if (this.closed) connection.close();
      return line;
    });
    try {
      return await this.connecting;
    } finally {
      this.connecting = undefined;
    }
  }
}
