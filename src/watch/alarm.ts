import { LONGEST_TIMER_MS } from "../base/waiting.ts";

/** Collects hints that something changed, and lets one waiter sleep until there are some. */
export class Alarm {
  /** When the latest hint came that nobody has acted on. */
  private rungAt: number | undefined;
  private wake: (() => void) | undefined;

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener("abort", () => this.wake?.(), { once: true });
  }

  readonly ring = (): void => {
    this.rungAt = performance.now();
    this.wake?.();
  };

  /** Returns when there is a hint, or after `limitMs`. */
  async wait(limitMs: number | undefined): Promise<void> {
    if (this.rungAt === undefined && !this.signal.aborted) {
      const { promise, resolve } = Promise.withResolvers<void>();
      const timer = limitMs === undefined ? undefined : setTimeout(resolve, Math.min(limitMs, LONGEST_TIMER_MS));
      this.wake = resolve;
      await promise;
      clearTimeout(timer);
    }
    this.signal.throwIfAborted();
  }

  /** Returns once no hint has come for `quietMs`, or after `longestMs`. The hints so far then count as acted on. */
  async settle(quietMs: number, longestMs: number): Promise<void> {
    const deadline = performance.now() + longestMs;
    while (this.rungAt !== undefined && !this.signal.aborted) {
      const left = Math.min(this.rungAt + quietMs, deadline) - performance.now();
      if (left <= 0) break;
      await Bun.sleep(left);
    }
    this.rungAt = undefined;
    this.signal.throwIfAborted();
  }
}
