import type { Socket } from "node:net";
import { messageOf } from "../base/errors.ts";
import { sh } from "../base/shell.ts";
import { either, unlessAborted } from "../base/waiting.ts";
import { throughOutages } from "../remote/outage.ts";
import { auditOperation, authorizeChange } from "../safety/permits.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { splice } from "../transport/join-streams.ts";
import { openOwnTransport } from "../transport/open.ts";
import { describeForward, describeTunnels, type Forward, type Socks, type Tunnels } from "./forwards.ts";
import { Listeners } from "./listeners.ts";
import { openReverse } from "./reverse.ts";
import { readSocksRequest, type SocksRequest } from "./socks.ts";

/** How long a local client is kept waiting while the link is down. */
const RECONNECT_MS = 15_000;

/** One client's failure is only a warning: the app may be restarting. */
async function carry(context: Context, forward: Forward, client: Socket, reply?: SocksRequest["reply"]): Promise<void> {
  const { caller, transport } = context;
  try {
    const open = (): ReturnType<typeof transport.forward> => transport.forward(forward.host, forward.port);
    const far = await throughOutages(caller, open, performance.now() + RECONNECT_MS);
    if (reply) client.write(reply(true));
    splice(client, far);
  } catch (error) {
    if (reply) client.end(reply(false)).resume();
    else client.destroy();
    if (caller.signal.aborted) return;
    caller.emit({ type: "warning", message: `${describeForward(forward)}: ${messageOf(error)}` });
  }
}

async function carrySocks(context: Context, socks: Socks, client: Socket): Promise<void> {
  try {
    const { reply, ...address } = await readSocksRequest(client);
    await carry(context, { ...socks, ...address }, client, reply);
  } catch (error) {
    client.destroySoon();
    // A client that says nothing only wanted to know whether the port is open.
    if (client.bytesRead === 0 || context.caller.signal.aborted) return;
    context.caller.emit({ type: "warning", message: `A SOCKS client was refused: ${messageOf(error)}.` });
  }
}

async function serve(given: Context, wanted: Tunnels, ready: (tunnels: Tunnels) => void): Promise<void> {
  // Ends what keeps a reverse port open, whatever ends the tunnel.
  const over = new AbortController();
  const shared = { ...given, caller: { ...given.caller, signal: either(given.caller.signal, over.signal) } };
  const own =
    wanted.reverse.length > 0
      ? { ...shared, transport: await openOwnTransport(shared.target, shared.caller) }
      : undefined;
  const context = own ?? shared;
  const listeners = new Listeners();
  const tunnels: Tunnels = { ...structuredClone(wanted), reverse: [] };
  const kept: Promise<never>[] = [];
  try {
    for (const forward of tunnels.forwards) {
      forward.local_port = await listeners.open(forward.local_port, (client) => carry(context, forward, client));
    }
    for (const socks of tunnels.socks) {
      socks.local_port = await listeners.open(socks.local_port, (client) => carrySocks(context, socks, client));
    }
    if (own) {
      for (const each of wanted.reverse) {
        const opened = await openReverse(own, each, listeners);
        tunnels.reverse.push(opened.reverse);
        kept.push(opened.kept);
      }
    } else {
      // A failed login should show now, and not with the first client.
      await capture(context, sh`:`);
    }
    ready(tunnels);
    await unlessAborted(Promise.race(kept), context.caller.signal);
  } finally {
    over.abort();
    listeners.close();
    await own?.transport.close();
  }
}

/**
 * Forwards until the caller's signal aborts. It counts as a change, since the gate cannot see what passes through: a
 * tunnel to a database can do all that its client can.
 */
export async function tunnel(context: Context, wanted: Tunnels, ready: (tunnels: Tunnels) => void): Promise<void> {
  const subject = describeTunnels(wanted);
  await authorizeChange(context, { operation: "tunnel", title: "Open this tunnel?", subject });
  await auditOperation(context, "tunnel", async (details) => {
    details.forwards = subject;
    await serve(context, wanted, ready);
  });
}
