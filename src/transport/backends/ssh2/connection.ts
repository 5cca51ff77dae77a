import type { Duplex } from "node:stream";
import type { Client, ClientCallback, ClientChannel } from "ssh2";
import { messageOf } from "../../../base/errors.ts";
import { ignore } from "../../../base/waiting.ts";
import { forwardFailed, listenFailed } from "../../errors.ts";
import { connectTo, endOnceRead, joinStreams, LOOPBACK, splice } from "../../join-streams.ts";
import type { Login } from "../../login.ts";
import type { Channel, Connection, Setback } from "../../pool/connection.ts";
import { Liveness } from "../../pool/liveness.ts";
import { Askpass } from "../../ssh/askpass.ts";
import { connectFailed } from "../../ssh/failures.ts";
import { type Hop, type Route, sentVariables } from "../../ssh-config/route.ts";
import { type Dial, handshake, type Link } from "./handshake.ts";
import { Pacer } from "./pacer.ts";
import { proxyWire, tcpWire } from "./socket.ts";

function reasonOf(error: unknown): string {
  return messageOf(error).replace(/^\(SSH\) Channel open failure: /, "");
}

/** ssh2's own channel ignores `destroy`, and never answers a write after it has closed. */
function toSocket(channel: ClientChannel, pacer: Pacer | undefined): Duplex {
  const socket = joinStreams(channel, pacer?.paced(channel) ?? channel, () => {
    channel.close();
    channel.removeAllListeners("data").resume();
  });
  channel.on("error", ignore).on("close", () => endOnceRead(socket));
  return socket;
}

function forwardOut(client: Client, host: string, port: number, pacer?: Pacer): Promise<Duplex> {
  return new Promise((resolve, reject) =>
    client.forwardOut(LOOPBACK, 0, host, port, (error, channel) =>
      error ? reject(error) : resolve(toSocket(channel, pacer)),
    ),
  );
}

function toChannel(channel: ClientChannel, hasTerminal: boolean, pacer: Pacer, isAlive: () => boolean): Channel {
  channel.on("error", ignore);
  if (hasTerminal) channel.stderr.resume();
  return {
    stdin: pacer.paced(channel),
    stdout: channel,
    stderr: hasTerminal ? undefined : channel.stderr,
    ended: new Promise((resolve) => channel.on("close", () => resolve(isAlive() ? "closed" : "lost"))),
    resize: ({ rows, columns }) => channel.setWindow(rows, columns, 0, 0),
    close: () => channel.close(),
  };
}

function toConnection(hop: Hop, { client, wire: { socket } }: Link, links: Link[], why: string): Connection {
  const liveness = new Liveness(hop.patienceSeconds);
  socket.on("data", () => liveness.heard());
  const env = sentVariables(hop);
  let alive = true;
  const pacer = new Pacer(client, () => alive);
  /** Our port for each of the server's. */
  const listeners = new Map<number, number>();
  client.on("tcp connection", ({ destPort }, accept, refuse) => {
    const port = listeners.get(destPort);
    if (port === undefined) refuse();
    else splice(connectTo(LOOPBACK, port), toSocket(accept(), pacer));
  });
  const close = (): void => {
    if (!alive) return;
    alive = false;
    liveness.stop();
    for (const link of links.toReversed()) {
      link.client.end();
      link.wire.socket.destroy();
    }
  };
  for (const link of links) link.client.on("error", close).on("end", close).on("close", close);
  return {
    server: hop.server,
    description: `with ssh2: ${why}`,
    get alive(): boolean {
      return alive;
    },
    liveness,
    open: (command, pty) =>
      new Promise<Channel | Setback>((resolve) => {
        const terminal = pty && { term: pty.term, cols: pty.columns, rows: pty.rows };
        const opened: ClientCallback = (error, channel) => {
          if (error && !alive) resolve("lost");
          else if (error) resolve(error.message.includes("pseudo-terminal") ? "no_terminal" : "refused");
          else resolve(toChannel(channel, pty !== undefined, pacer, () => alive));
        };
        if (command === undefined) client.shell(terminal ?? false, opened);
        else client.exec(command, { env, pty: terminal }, opened);
      }).catch(() => "lost"),
    forward: (host, port) =>
      forwardOut(client, host, port, pacer).catch((error: unknown) => {
        throw alive ? forwardFailed(hop.server, host, port, reasonOf(error)) : connectFailed(hop, "the link broke");
      }),
    listen: (remotePort, localPort) =>
      new Promise((resolve, reject) =>
        client.forwardIn(LOOPBACK, remotePort, (error, port) => {
          if (error) return reject(alive ? listenFailed(hop.server, remotePort) : connectFailed(hop, "the link broke"));
          listeners.set(port, localPort);
          resolve(port);
        }),
      ),
    close,
  };
}

export async function connectSsh2(
  route: Route,
  login: Login,
  { why, canYield }: { why: string; canYield: boolean },
): Promise<Connection> {
  const links: Link[] = [];
  let askpass: Askpass | undefined;
  const reach = async (hop: Hop): Promise<Link> => {
    const { settings } = hop;
    const jump = links.at(-1)?.client;
    const dial: Dial = async (asker) => {
      if (jump) {
        const socket = await forwardOut(jump, settings.hostname, settings.port).catch((error: unknown) => {
          throw connectFailed(hop, `the jump host ${route.jumps[links.length - 1]?.server} says "${reasonOf(error)}"`);
        });
        return { socket };
      }
      const command = settings.text("proxycommand");
      if (command === undefined) return tcpWire(hop);
      // The command is often `ssh -W`, whose questions the secret variables and `--yes` answer too.
      askpass = process.platform === "win32" ? undefined : new Askpass(hop, asker);
      return { ...proxyWire(hop, command, askpass?.env), failed: askpass?.failed };
    };
    const link = await handshake(hop, dial, login, canYield);
    links.push(link);
    return link;
  };
  try {
    for (const hop of route.jumps) await reach(hop);
    return toConnection(route.last, await reach(route.last), links, why);
  } catch (error) {
    for (const { wire } of links) wire.socket.destroy();
    throw error;
  } finally {
    askpass?.close();
  }
}
