import { once } from "node:events";
import { type AddressInfo, createServer, type Server } from "node:net";
import type { Duplex } from "node:stream";
import { messageOf } from "../../base/errors.ts";
import { type Environment, workFolder } from "../destination.ts";
import { forwardFailed, listenFailed } from "../errors.ts";
import { connectTo, LOOPBACK, splice } from "../join-streams.ts";
import { type Child, startChild } from "../pool/child.ts";
import type { Channel, Connection } from "../pool/connection.ts";

const SERVER = "this machine";

/** This machine as a server. */
export function localConnection(env: Environment): Connection {
  const children = new Set<Child>();
  const servers: Server[] = [];
  return {
    server: SERVER,
    description: "with the local transport",
    alive: true,
    liveness: undefined,
    async open(command = "exit 1", pty): Promise<Channel> {
      const child = startChild(["sh", "-c", command], { cwd: workFolder(env), env, pty });
      children.add(child);
      return { ...child, ended: child.exitCode.then(() => children.delete(child)).then(() => "closed") };
    },
    async forward(host, port): Promise<Duplex> {
      const socket = connectTo(host, port);
      await once(socket, "connect").catch((error: unknown) => {
        throw forwardFailed(SERVER, host, port, messageOf(error));
      });
      return socket;
    },
    async listen(remotePort, localPort): Promise<number> {
      const server = createServer({ allowHalfOpen: true }, (client) => splice(client, connectTo(LOOPBACK, localPort)));
      servers.push(server);
      await once(server.listen(remotePort, LOOPBACK), "listening").catch(() => {
        throw listenFailed(SERVER, remotePort);
      });
      return (server.address() as AddressInfo).port;
    },
    close(): void {
      for (const server of servers) server.close();
      for (const child of children) child.close();
    },
  };
}
