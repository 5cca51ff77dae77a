import { either } from "../base/waiting.ts";
import type { Destination } from "./destination.ts";
import type { Login } from "./login.ts";
import type { Connect, Connection } from "./pool/connection.ts";
import { Pool } from "./pool/pool.ts";
import type { CallRoute } from "./ssh-config/call-route.ts";
import type { OwnTransport } from "./transport.ts";

/** A transport whose connections belong to this process, and end with it. */
export function directTransport(destination: Destination, login: Login): OwnTransport {
  const pool = new Pool(0);
  const closed = new AbortController();
  const until = (signal: AbortSignal): Login => ({ ...login, signal: either(signal, closed.signal) });
  let route: CallRoute | undefined;
  const connectTo = async (asker: Login): Promise<Connection> => {
    if (destination.transport === "local")
      return (await import("./backends/local.ts")).localConnection(destination.env);
    route ??= new (await import("./ssh-config/call-route.ts")).CallRoute();
    const { connectRoute } = await import("./backends/connect.ts");
    return connectRoute(await route.get(destination, asker, () => pool.connections.length > 0), asker);
  };
  const connect: Connect = async (asker) => {
    const connection = await connectTo(asker);
    asker.emit({ type: "debug", message: `Connected to ${connection.server} ${connection.description}` });
    return connection;
  };
  return {
    exec: (script, options = {}) => pool.exec(connect, until(options.signal ?? closed.signal), script, options),
    forward: (host, port) => pool.forward(connect, until(login.signal), host, port),
    listen: (remotePort, localPort) => pool.listen(connect, until(login.signal), remotePort, localPort),
    async close(): Promise<void> {
      closed.abort();
      pool.close();
    },
  };
}
