import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { BridgeError, errnoOf, messageOf } from "../base/errors.ts";
import { LOOPBACK } from "../transport/join-streams.ts";

/** Ports on this machine's loopback, and their clients. */
export class Listeners {
  private readonly servers: Server[] = [];
  private readonly clients = new Set<Socket>();

  /** Port 0 is any free one. Gives the port. */
  async open(port: number, serve: (client: Socket) => unknown): Promise<number> {
    const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
      this.clients.add(client.on("close", () => this.clients.delete(client)).on("error", () => client.destroy()));
      serve(client);
    });
    this.servers.push(server);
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

  close(): void {
    for (const server of this.servers) server.close();
    for (const client of this.clients) client.destroy();
  }
}
