import { either } from "../base/waiting.ts";
import type { Destination } from "./destination.ts";
import type { Login } from "./login.ts";
import type { Connect, Connection } from "./pool/connection.ts";
import { Pool } from "./pool/pool.ts";
import type { Transport } from "./transport.ts";

async function connectTo(destination: Destination, login: Login): Promise<Connection> {
  if (destination.transport === "local") return (await import("./backends/local.ts")).localConnection(destination.env);
  const { resolveRoute } = await import("./ssh-config/route.ts");
  return (await import("./backends/connect.ts")).connectRoute(await resolveRoute(destination), login);
}

/** A transport whose connections belong to this process, and end with it. */
export function directTransport(destination: Destination, login: Login): Transport {
  const pool = new Pool(0);
  const closed = new AbortController();
  const until = (signal: AbortSignal): Login => ({ ...login, signal: either(signal, closed.signal) });
  const connect: Connect = async (asker) => {
    const connection = await connectTo(destination, asker);
    asker.emit({ type: "debug", message: `Connected to ${connection.server} ${connection.description}` });
    return connection;
  };
  return {
    exec: (script, options = {}) => pool.exec(connect, until(options.signal ?? closed.signal), script, options),
    forward: (host, port) => pool.forward(connect, until(login.signal), host, port),
    async close(): Promise<void> {
      closed.abort();
      pool.close();
    },
  };
}
