import type { Duplex } from "node:stream";
import { BridgeError } from "../../base/errors.ts";
import type { Script } from "../../base/shell.ts";
import { either, unlessAborted } from "../../base/waiting.ts";
import { connectionError, noRoom } from "../errors.ts";
import type { Login } from "../login.ts";
import type { ExecOptions, Listener } from "../transport.ts";
import type { Connect, Connection } from "./connection.ts";
import { PooledConnection } from "./pooled-connection.ts";
import { withResend } from "./resend.ts";
import type { SentProcess, SessionProcess } from "./session.ts";

/** The connections to one destination: one as a rule, more when the server limits the channels of each. */
export class Pool {
  private members: PooledConnection[] = [];
  private connecting: Promise<PooledConnection> | undefined;
  private closed = false;

  constructor(private readonly spares: number) {}

  get connections(): Connection[] {
    return this.members.map(({ connection }) => connection).filter(({ alive }) => alive);
  }

  /** A connection that works, connected if need be. With `stays`, one that is busy with this call is waited for. */
  async pooled(
    connect: Connect,
    login: Login,
    skipped: ReadonlySet<PooledConnection> = new Set(),
    stays = true,
  ): Promise<PooledConnection> {
    for (const passed = new Set(skipped); ; ) {
      login.signal.throwIfAborted();
      this.members = this.members.filter(({ connection }) => connection.alive);
      const pooled = this.members.find((each) => !passed.has(each) && each.usable);
      if (pooled) {
        if (await unlessAborted(pooled.responds(stays ? login : undefined), login.signal)) return pooled;
        passed.add(pooled);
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

  async exec(connect: Connect, login: Login, script: Script, options: ExecOptions): Promise<SessionProcess> {
    const { pooled, remote } = await this.send(connect, login, script, options, new Set());
    if (options.pty || options.repeatable || !pooled.connection.liveness) return remote;
    return withResend(script, remote, pooled.connection, {
      connect: (signal) => this.pooled(connect, { ...login, signal: either(login.signal, signal) }, new Set([pooled])),
      exec: async (other) => (await this.send(connect, login, other, options, new Set([pooled]))).remote,
    });
  }

  async forward(connect: Connect, login: Login, host: string, port: number): Promise<Duplex> {
    for (;;) {
      const socket = await (await this.pooled(connect, login, new Set(), false)).forward(host, port, login);
      if (socket) return socket;
    }
  }

  async listen(connect: Connect, login: Login, remotePort: number, localPort: number): Promise<Listener> {
    return (await this.pooled(connect, login)).listen(remotePort, localPort, login);
  }

  /** Closes each connection once its work is done. */
  retire(): void {
    for (const pooled of this.members) pooled.retire();
  }

  close(): void {
    this.closed = true;
    for (const { connection } of this.members) connection.close();
  }

  /** Moves on to another connection only while the script has not been sent. */
  private async send(
    connect: Connect,
    login: Login,
    script: Script,
    options: ExecOptions,
    skipped: Set<PooledConnection>,
  ): Promise<{ pooled: PooledConnection; remote: SentProcess }> {
    if (options.isEarly) {
      const pooled = this.members.find((each) => !skipped.has(each) && each.usable && each.serves(login));
      const remote = await pooled?.exec(script, login, options);
      if (!pooled || !remote) throw noRoom();
      return { pooled, remote };
    }
    for (let useless = 0; ; ) {
      const pooled = await this.pooled(connect, login, skipped);
      const remote = await pooled.exec(script, login, options);
      if (remote) return { pooled, remote };
      skipped.add(pooled);
      const isSilent = pooled.connection.liveness?.isInDoubt;
      if (!pooled.usable && !pooled.hasServed && !isSilent && ++useless === 2) {
        throw connectionError(
          "login_unusable",
          `${pooled.connection.server} accepts the login, but refuses to run commands.`,
          "Check MaxSessions in the server's sshd_config, and that the account may run commands.",
        );
      }
    }
  }

  private async add(connect: Connect, login: Login): Promise<PooledConnection> {
    this.connecting = connect(login).then((connection) => {
      const isExtra = this.members.some((each) => each.usable && !each.connection.liveness?.isInDoubt);
      const pooled = new PooledConnection(connection, isExtra ? Math.min(this.spares, 1) : this.spares);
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
