import type { Duplex } from "node:stream";
import { within } from "../../../base/waiting.ts";
import { connectionError } from "../../errors.ts";
import type { Login } from "../../login.ts";
import type { Channel, Connection, Setback } from "../../pool/connection.ts";
import { KEEPALIVE_SECONDS, type Route, sentVariables } from "../../ssh-config/route.ts";
import type { ExecOptions } from "../../transport.ts";
import { configWord } from "./config.ts";
import { Forwards } from "./forwards.ts";
import { type Master, startMaster } from "./master.ts";

const SSH_FAILED = 255;
/** How much later than its users a dying master may end. */
const DEATH_MS = 150;

/** Each channel is an `ssh` process that goes through the master. */
class OpenSshConnection implements Connection {
  readonly server: string;
  alive = true;
  private readonly forwards: Forwards;
  private readonly clock: Timer;
  private tickedAt = Date.now();
  private probe: Promise<unknown> | undefined;

  constructor(
    private readonly route: Route,
    private readonly master: Master,
    readonly description: string,
  ) {
    this.server = route.last.server;
    this.forwards = new Forwards(master, route.last);
    this.clock = setInterval(() => this.tick(), 1000).unref();
    void master.exited.then(() => {
      this.alive = false;
      clearInterval(this.clock);
    });
  }

  async responds(): Promise<boolean> {
    this.tick();
    await this.probe;
    return this.alive;
  }

  async open(command: string, pty: ExecOptions["pty"]): Promise<Channel> {
    const { settings } = this.route.last;
    const variables = Object.entries(sentVariables(this.route.last)).map((pair) => configWord(pair.join("=")));
    const options = [
      ...(pty ? ["-tt", "-e", "none"] : ["-T"]),
      ...(settings.flag("forwardagent") ? ["-A"] : []),
      ...(variables.length > 0 ? ["-o", `SetEnv=${variables.join(" ")}`] : []),
    ];
    const child = this.master.use(options, [command], pty);
    const refusal = Promise.withResolvers<void>();
    let setback: Setback | undefined;
    (child.stderr ?? child.stdout).once("data", (chunk) => {
      if (/^mux_client.*: session request failed/.test(String(chunk))) setback = "refused";
      if (/^PTY allocation request failed/.test(String(chunk))) setback = "no_terminal";
      if (setback) refusal.resolve();
    });
    const ended = child.exitCode.then(async (code): Channel["ended"] => {
      if (code !== SSH_FAILED) return "closed";
      await within(DEATH_MS, Promise.race([this.master.exited, refusal.promise]));
      if (!this.alive) return "lost";
      return setback ?? "closed";
    });
    const close = (): void => {
      child.kill();
      child.close();
    };
    return { ...child, ended, close };
  }

  forward(host: string, port: number): Promise<Duplex> {
    return this.forwards.open(host, port);
  }

  close(): void {
    this.alive = false;
    this.master.stop();
  }

  /** The master's keepalives cannot be seen from here. A jump of the clock shows that the machine has slept. */
  private tick(): void {
    const slept = Date.now() - this.tickedAt > (KEEPALIVE_SECONDS + 1) * 1000;
    this.tickedAt = Date.now();
    if (slept && this.alive)
      this.probe = this.open("exit", undefined).then((channel) => channel.ended.finally(channel.close));
  }
}

export async function connectOpenSsh(ssh: string, route: Route, login: Login, why: string): Promise<Connection> {
  if (process.platform === "win32") {
    throw connectionError(
      "openssh_needed",
      `${route.last.server} needs OpenSSH (${why}), which on Windows cannot share a connection.`,
      "Run remote-bridge in WSL, or use `transport: ssh2` with a plain key.",
    );
  }
  return new OpenSshConnection(route, await startMaster(ssh, route, login), `with OpenSSH: ${why}`);
}
