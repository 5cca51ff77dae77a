import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { BridgeError, errnoOf, messageOf, usageError } from "../base/errors.ts";
import { sh } from "../base/shell.ts";
import { unlessAborted } from "../base/waiting.ts";
import { throughOutages } from "../remote/outage.ts";
import { auditOperation, authorizeChange } from "../safety/permits.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";

/** As `--json` shows it. `host` is as the server sees it. */
export interface Forward {
  local_port: number;
  host: string;
  port: number;
}

const LOOPBACK = "127.0.0.1";
const HIGHEST_PORT = 65_535;
/** How long a local client is kept waiting while the link is down. */
const RECONNECT_MS = 15_000;

/** `LOCAL_PORT:HOST:PORT`, or `LOCAL_PORT:PORT` or `PORT` for the server's own loopback. Local port 0 is any free one. */
export function parseForward(text: string): Forward {
  const [, local, bracketed, name, remote] = /^(\d+)(?:(?::\[([\w:.%]+)\]|:(\w[\w.-]*))?:(\d+))?$/.exec(text) ?? [];
  const forward = { local_port: Number(local), host: bracketed ?? name ?? "localhost", port: Number(remote ?? local) };
  if (forward.local_port <= HIGHEST_PORT && forward.port >= 1 && forward.port <= HIGHEST_PORT) return forward;
  throw usageError(
    `"${text}" is not LOCAL_PORT:HOST:PORT, with ports up to ${HIGHEST_PORT}.`,
    `For example: 8080:localhost:3000. The local end is always ${LOOPBACK}.`,
  );
}

export function describeForward({ local_port: local, host, port }: Forward): string {
  return `${LOOPBACK}:${local} -> ${host.includes(":") ? `[${host}]` : host}:${port}`;
}

async function listen(server: Server, { local_port: port }: Forward): Promise<number> {
  try {
    await once(server.listen(port, LOOPBACK), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const inUse = errnoOf(error) === "EADDRINUSE";
    const why = inUse ? "is already in use" : `cannot be used (${messageOf(error)})`;
    throw new BridgeError(`Local port ${port} ${why}.`, {
      code: inUse ? "port_in_use" : "listen_failed",
      hint: "Choose another local port, or 0 for any free one.",
    });
  }
}

/** One client's failure is only a warning: the app may be restarting. */
async function carry({ caller, transport }: Context, forward: Forward, client: Socket): Promise<void> {
  client.on("error", () => client.destroy());
  try {
    const open = (): ReturnType<typeof transport.forward> => transport.forward(forward.host, forward.port);
    const far = await throughOutages(caller, open, performance.now() + RECONNECT_MS);
    far.on("error", () => client.destroy());
    far.on("close", () => (far.readableEnded ? client.end() : client.destroy()));
    // After a clean end, what the client sent last may still be on its way.
    client.on("close", () => (client.readableEnded && far.readableEnded ? far.end() : far.destroy()));
    if (client.destroyed) far.destroy();
    else client.pipe(far).pipe(client);
  } catch (error) {
    client.destroy();
    if (caller.signal.aborted) return;
    caller.emit({ type: "warning", message: `${describeForward(forward)}: ${messageOf(error)}` });
  }
}

/**
 * Forwards until the caller's signal aborts. It counts as a change, since the gate cannot see what passes through: a
 * tunnel to a database can do all that its client can.
 */
export async function tunnel(context: Context, wanted: Forward[], ready: (forwards: Forward[]) => void): Promise<void> {
  const subject = wanted.map(describeForward);
  await authorizeChange(context, { operation: "tunnel", title: "Open this tunnel?", subject });
  const servers: Server[] = [];
  const clients = new Set<Socket>();
  await auditOperation(context, "tunnel", async (details) => {
    details.forwards = subject;
    try {
      const forwards: Forward[] = [];
      for (const each of wanted) {
        const forward = { ...each };
        const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
          clients.add(client.on("close", () => clients.delete(client)));
          void carry(context, forward, client);
        });
        servers.push(server);
        forward.local_port = await listen(server, forward);
        forwards.push(forward);
      }
      // A failed login should show now, and not with the first client.
      await capture(context, sh`:`);
      ready(forwards);
      await unlessAborted(new Promise(() => {}), context.caller.signal);
    } finally {
      for (const server of servers) server.close();
      for (const client of clients) client.destroy();
    }
  });
}
