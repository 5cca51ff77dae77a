import { KEEPALIVE_SECONDS, Liveness, STALL_SECONDS } from "../../pool/liveness.ts";
import type { Hop } from "../../ssh-config/route.ts";

const LATE_MS = (KEEPALIVE_SECONDS + 1) * 1000;

/** From OpenSSH 8.5 on, `ssh` can be made to log just the packets that are not data. */
export function canLogPackets({ settings }: Hop): boolean {
  return "logverbose" in settings.values;
}

export const LOG_PACKETS = ["-o", "LogVerbose=packet.c:*"];

/** An `ssh` whose silence we cannot see has to give up by itself, and soon. */
export function patienceOf(hop: Hop): number {
  return canLogPackets(hop) ? hop.patienceSeconds : Math.min(hop.patienceSeconds, STALL_SECONDS);
}

/**
 * Tells from a master's log whether the server answers. `ssh` sends a keepalive only after it has received nothing
 * for a while, so the link is silent for as long as keepalives go out with no packet between them.
 */
export class KeepaliveLog {
  readonly liveness: Liveness;
  private unansweredAt = 0;
  private tickedAt = Date.now();
  private isProbing = false;

  /** `probe` resolves when the server has answered something. */
  constructor(
    hop: Hop,
    private readonly probe: () => Promise<unknown>,
  ) {
    this.liveness = new Liveness(patienceOf(hop), () => this.tick());
  }

  read(line: string): void {
    if (line.includes("send packet: type 80")) this.unansweredAt = Date.now();
    if (line.includes("receive packet")) this.heard();
  }

  private heard(): void {
    this.unansweredAt = 0;
    this.isProbing = false;
    this.liveness.heard();
  }

  private tick(): void {
    // A jump of the clock shows that the machine has slept. That no keepalive is waiting then says nothing.
    if (Date.now() - this.tickedAt > LATE_MS && !this.isProbing) {
      this.isProbing = true;
      void this.probe().then(() => this.heard());
    }
    this.tickedAt = Date.now();
    if (!this.isProbing && Date.now() - this.unansweredAt > LATE_MS) this.liveness.heard();
  }
}
