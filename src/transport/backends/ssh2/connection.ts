import type { Duplex } from "node:stream";
import type { Client, ClientChannel } from "ssh2";
import { messageOf } from "../../../base/errors.ts";
import { ignore } from "../../../base/waiting.ts";
import { forwardFailed } from "../../errors.ts";
import { endOnceRead, joinStreams } from "../../join-streams.ts";
import type { Login } from "../../login.ts";
import type { Channel, Connection, Setback } from "../../pool/connection.ts";
import { Askpass } from "../../ssh/askpass.ts";
import { connectFailed } from "../../ssh/failures.ts";
import { type Hop, type Route, sentVariables } from "../../ssh-config/route.ts";
import { type Dial, handshake, type Link } from "./handshake.ts";
import { KeepaliveMonitor } from "./keepalive.ts";
import { proxyWire, tcpWire } from "./socket.ts";

function reasonOf(error: unknown): string {
  return messageOf(error).replace(/^\(SSH\) Channel open failure: /, "");
}

/** ssh2's own channel ignores `destroy`, and never answers a write after it has closed. */
function forwardOut(client: Client, host: string, port: number): Promise<Duplex> {
  return new Promise((resolve, reject) =>
    client.forwardOut("127.0.0.1", 0, host, port, (error, channel) => {
      if (error) return reject(error);
      const socket = joinStreams(channel, channel, () => {
        channel.close();
        channel.removeAllListeners("data").resume();
      });
      channel.on("error", ignore).on("close", () => endOnceRead(socket));
      resolve(socket);
    }),
  );
}

function toChannel(channel: ClientChannel, hasTerminal: boolean, isAlive: () => boolean): Channel {
  channel.on("error", ignore);
  if (hasTerminal) channel.stderr.resume();
  return {
    stdin: channel,
    stdout: channel,
    stderr: hasTerminal ? undefined : channel.stderr,
    ended: new Promise((resolve) => channel.on("close", () => resolve(isAlive() ? "closed" : "lost"))),
    resize: ({ rows, columns }) => channel.setWindow(rows, columns, 0, 0),
    close: () => channel.close(),
  };
}

function toConnection(hop: Hop, { client, wire: { socket } }: Link, links: Link[], why: string): Connection {
  const keepalive = new KeepaliveMonitor(socket, hop.silentSeconds);
  const env = sentVariables(hop);
  let alive = true;
  const close = (): void => {
    if (!alive) return;
    alive = false;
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
    responds: () => keepalive.settled().then(() => alive),
    open: (command, pty) =>
      new Promise<Channel | Setback>((resolve) => {
        const terminal = pty && { term: pty.term, cols: pty.columns, rows: pty.rows };
        client.exec(command, { env, pty: terminal }, (error, channel) => {
          if (error && !alive) resolve("lost");
          else if (error) resolve(error.message.includes("pseudo-terminal") ? "no_terminal" : "refused");
          else resolve(toChannel(channel, pty !== undefined, () => alive));
        });
      }).catch(() => "lost"),
    forward: (host, port) =>
      forwardOut(client, host, port).catch((error: unknown) => {
        throw alive ? forwardFailed(hop.server, host, port, reasonOf(error)) : connectFailed(hop, "the link broke");
      }),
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
      // The command is often `ssh -W`, with questions of its own and no terminal to ask them on.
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
