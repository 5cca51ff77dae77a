import type { Duplex } from "node:stream";
import { BridgeError } from "../../base/errors.ts";
import type { Script } from "../../base/shell.ts";
import { unlessAborted } from "../../base/waiting.ts";
import { connectionError } from "../errors.ts";
import type { Login } from "../login.ts";
import type { ExecOptions } from "../transport.ts";
import type { Connect, Connection } from "./connection.ts";
import { PooledConnection } from "./pooled-connection.ts";
import type { SessionProcess } from "./session.ts";

/** The connections to one destination: one as a rule, more when the server limits the channels of each. */
export class Pool {
  private members: PooledConnection[] = [];
  private connecting: Promise<PooledConnection> | undefined;
  private closed = false;

  constructor(private readonly spares: number) {}

  get isConnecting(): boolean {
    return this.connecting !== undefined;
  }

  get connections(): Connection[] {
    return this.members.map(({ connection }) => connection).filter(({ alive }) => alive);
  }

  /** A connection that works, connected if need be. */
  async pooled(
    connect: Connect,
    login: Login,
    skipped: ReadonlySet<PooledConnection> = new Set(),
  ): Promise<PooledConnection> {
    for (;;) {
      login.signal.throwIfAborted();
      this.members = this.members.filter(({ connection }) => connection.alive);
      const pooled = this.members.find((each) => !skipped.has(each) && each.usable);
      if (pooled) {
        if (await unlessAborted(pooled.connection.responds(), login.signal)) return pooled;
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
    const skipped = new Set<PooledConnection>();
    for (let useless = 0; ; ) {
      const pooled = await this.pooled(connect, login, skipped);
      const remote = await pooled.exec(script, options);
      if (remote) return remote;
      skipped.add(pooled);
      if (!pooled.usable && !pooled.hasServed && ++useless === 2) {
        throw connectionError(
          "login_unusable",
          `${pooled.connection.server} accepts the login, but refuses to run commands.`,
          "Check MaxSessions in the server's sshd_config, and that the account may run commands.",
        );
      }
    }
  }

  async forward(connect: Connect, login: Login, host: string, port: number): Promise<Duplex> {
    return (await this.pooled(connect, login)).forward(host, port);
  }

  /** Closes each connection once its work is done. */
  retire(): void {
    for (const pooled of this.members) pooled.retire();
  }

  close(): void {
    this.closed = true;
    for (const { connection } of this.members) connection.close();
  }

  private async add(connect: Connect, login: Login): Promise<PooledConnection> {
    this.connecting = connect(login).then((connection) => {
      const pooled = new PooledConnection(
        connection,
        this.members.some(({ usable }) => usable) ? Math.min(this.spares, 1) : this.spares,
      );
      this.members.push(pooled);
      if (this.closed) connection.close();
      return pooled;
    });
    try {
      return await this.connecting;
    } finally {
      this.connecting = undefined;
    }
  }
}
