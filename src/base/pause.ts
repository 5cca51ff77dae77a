import { unlessAborted } from "./waiting.ts";

export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return unlessAborted(Bun.sleep(ms), signal);
}
