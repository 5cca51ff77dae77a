import type { Duplex } from "node:stream";
import { KEEPALIVE_SECONDS } from "../../ssh-config/route.ts";

/** Watches a socket on which keepalives are sent, and destroys it when nothing comes back. */
export class KeepaliveMonitor {
  private heardAt = Date.now();
  /** Ticks are counted, not time: while this process is stopped or blocked, it could not have heard anything. */
  private silentTicks = 0;
  private next: PromiseWithResolvers<void> | undefined;

  constructor(socket: Duplex, silentSeconds: number) {
    const timer = setInterval(() => {
      if (++this.silentTicks > Math.max(silentSeconds, KEEPALIVE_SECONDS + 1)) socket.destroy();
    }, 1000).unref();
    const wake = (): void => {
      this.next?.resolve();
      this.next = undefined;
    };
    socket.on("data", () => {
      this.heardAt = Date.now();
      this.silentTicks = 0;
      wake();
    });
    socket.on("close", () => {
      clearInterval(timer);
      wake();
    });
  }

  /** At once as a rule. After a silence, when the server is heard again or given up. */
  async settled(): Promise<void> {
    if (Date.now() - this.heardAt < (KEEPALIVE_SECONDS + 1) * 1000) return;
    this.next ??= Promise.withResolvers();
    await this.next.promise;
  }
}
