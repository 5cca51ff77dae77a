import type { Caller } from "../base/caller.ts";
import { BridgeError } from "../base/errors.ts";
import { pause } from "../base/pause.ts";

const LONGEST_RETRY_MS = 5000;

/** Waiting mends a broken link, but not a refused login or a changed host key. */
export function isOutage(error: unknown): boolean {
  return error instanceof BridgeError && ["connection_lost", "connect_failed"].includes(error.code);
}

/** Repeats `work`, which must be safe to repeat, until the server answers or `performance.now()` passes `deadline`. */
export async function throughOutages<T>(
  caller: Pick<Caller, "emit" | "signal">,
  work: () => Promise<T>,
  deadline = Number.POSITIVE_INFINITY,
): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      const result = await work();
      if (failures > 0) caller.emit({ type: "note", message: "Connected again." });
      return result;
    } catch (error) {
      const left = deadline - performance.now();
      if (!isOutage(error) || left <= 0) throw error;
      if (failures === 0) caller.emit({ type: "warning", message: "The connection was lost. Reconnecting." });
      await pause(Math.min(200 * 2 ** failures, LONGEST_RETRY_MS, left), caller.signal);
    }
  }
}
