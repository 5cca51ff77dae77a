import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import { ignore, within } from "../../../base/waiting.ts";
import { forwardFailed, listenFailed } from "../../errors.ts";
import { LOOPBACK } from "../../join-streams.ts";
import { connectFailed } from "../../ssh/failures.ts";
import type { Hop } from "../../ssh-config/route.ts";
import type { Master } from "./master.ts";

/** OpenSSH says when the server could not connect, but not when it could. A new address gets this long to fail. */
const FAILURE_MS = 1000;

interface Forward {
  /** The master's socket that leads to the address. */
  path: Promise<string | undefined>;
  works: boolean;
}

/** TCP connections through a master. `ssh -W` will not do: through a master, it hides the far side's end of data. */
export class Forwards {
  private readonly known = new Map<string, Forward>();
  private readonly waiting = new Set<(reason: string) => void>();

  constructor(
    private readonly master: Master,
    private readonly hop: Hop,
  ) {
    master.onLine((line) => {
      const reason = /open failed: (?:connect failed: )?(.+)/.exec(line)?.[1];
      if (!reason) return;
      for (const tell of this.waiting) tell(reason);
      // It does not say which address failed, so all are in doubt again.
      for (const forward of this.known.values()) forward.works = false;
    });
  }

  async open(host: string, port: number): Promise<Duplex> {
    const address = `[${host}]:${port}`;
    const forward = this.known.get(address) ?? { path: this.listen(address), works: false };
    this.known.set(address, forward);
    const path = await forward.path;
    // On a fast link the failure can be reported before we hear that the socket has connected.
    const { promise: failure, resolve: tell } = Promise.withResolvers<string>();
    this.waiting.add(tell);
    try {
      const socket = path === undefined ? undefined : connect({ path, allowHalfOpen: true }).on("error", ignore);
      if (!socket || !(await once(socket, "connect").catch(ignore))) throw connectFailed(this.hop, "the link broke");
      if (forward.works) return socket;

      const ended = new Promise((resolve) => socket.once("readable", resolve)).then(() => socket.readableLength === 0);
      const reason = (await within(FAILURE_MS, ended)) && (await within(FAILURE_MS, failure));
      socket.removeAllListeners("readable");
      forward.works = !reason;
      if (!reason) return socket;
      socket.destroy();
      throw forwardFailed(this.hop.server, host, port, reason);
    } finally {
      this.waiting.delete(tell);
    }
  }

  /** `ssh` prints the port only where the server chose it. */
  async reverse(remotePort: number, localPort: number): Promise<number> {
    const child = this.master.use(["-O", "forward", "-R", `${LOOPBACK}:${remotePort}:${LOOPBACK}:${localPort}`]);
    const [printed, exitCode] = await Promise.all([child.stdout.toArray(), child.exitCode]).finally(child.close);
    if (exitCode !== 0) throw listenFailed(this.hop.server, remotePort);
    return remotePort || Number(printed.join(""));
  }

  private async listen(address: string): Promise<string | undefined> {
    const path = join(this.master.folder, `f${this.known.size}`);
    const child = this.master.use(["-O", "forward", "-L", `${path}:${address}`]);
    return (await child.exitCode.finally(child.close)) === 0 ? path : undefined;
  }
}
