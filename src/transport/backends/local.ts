import { once } from "node:events";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import { messageOf } from "../../base/errors.ts";
import { type Environment, workFolder } from "../destination.ts";
import { forwardFailed } from "../errors.ts";
import { type Child, startChild } from "../pool/child.ts";
import type { Channel, Connection } from "../pool/connection.ts";

const SERVER = "this machine";

/** This machine as a server. */
export function localConnection(env: Environment): Connection {
  const children = new Set<Child>();
  return {
    server: SERVER,
    description: "with the local transport",
    alive: true,
    responds: async () => true,
    async open(command, pty): Promise<Channel> {
      const child = startChild(["sh", "-c", command], { cwd: workFolder(env), env, pty });
      children.add(child);
      return { ...child, ended: child.exitCode.then(() => children.delete(child)).then(() => "closed") };
    },
    async forward(host, port): Promise<Duplex> {
      const socket = connect({ host, port, allowHalfOpen: true, noDelay: true });
      await once(socket, "connect").catch((error: unknown) => {
        throw forwardFailed(SERVER, host, port, messageOf(error));
      });
      return socket;
    },
    close(): void {
      for (const child of children) child.close();
    },
  };
}
