import type { Duplex } from "node:stream";
import { within } from "../../../base/waiting.ts";
import { connectionError } from "../../errors.ts";
import type { Login } from "../../login.ts";
import type { Channel, Connection, Setback } from "../../pool/connection.ts";
import type { Liveness } from "../../pool/liveness.ts";
import { configWord } from "../../ssh-config/config-file.ts";
import { type Route, sentVariables } from "../../ssh-config/route.ts";
import type { ExecOptions } from "../../transport.ts";
import { Forwards } from "./forwards.ts";
import { KeepaliveLog } from "./keepalives.ts";
import { type Master, startMaster } from "./master.ts";

const SSH_FAILED = 255;
/** How much later than its users a dying master may end. */
const DEATH_MS = 150;

/** Each channel is an `ssh` process that goes through the master. */
class OpenSshConnection implements Connection {
  readonly server: string;
  alive = true;
  private readonly forwards: Forwards;
  readonly liveness: Liveness;

  constructor(
    private readonly route: Route,
    private readonly master: Master,
    readonly description: string,
  ) {
    this.server = route.last.server;
    this.forwards = new Forwards(master, route.last);
    const probe = (): Promise<unknown> =>
      this.open("exit", undefined).then((channel) => channel.ended.finally(channel.close));
    const keepalives = new KeepaliveLog(route.last, probe);
    master.onLine((line) => keepalives.read(line));
    this.liveness = keepalives.liveness;
    void master.exited.then(() => this.close());
  }

  async open(command: string | undefined, pty: ExecOptions["pty"]): Promise<Channel> {
    const { settings } = this.route.last;
    const variables = Object.entries(sentVariables(this.route.last)).map((pair) => configWord(pair.join("=")));
    const options = [
      ...(pty ? ["-tt", "-e", "none"] : ["-T"]),
      ...(settings.flag("forwardagent") ? ["-A"] : []),
      ...(variables.length > 0 ? ["-o", `SetEnv=${variables.join(" ")}`] : []),
    ];
    const child = this.master.use(options, command === undefined ? [] : [command], pty);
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

  listen(remotePort: number, localPort: number): Promise<number> {
    return this.forwards.reverse(remotePort, localPort);
  }

  close(): void {
    this.alive = false;
    this.liveness.stop();
    this.master.stop();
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
