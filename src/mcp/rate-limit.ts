import { BridgeError, EXIT } from "../base/errors.ts";
import { plural } from "../base/text.ts";
import { describeTarget } from "../config/target.ts";
import type { Target } from "../config/types.ts";

const WINDOW_MS = 60_000;

/** Holds all clients of one server to each target's `rate_limit`. */
export class RateLimits {
  /** When each target's calls of the last minute began, oldest first. */
  private readonly calls = new Map<string, number[]>();

  /** Counts a call for all of `targets`, or refuses it and counts it for none. */
  admit(targets: Target[], now = performance.now()): void {
    const counts = targets.flatMap((target) => {
      const { name, rateLimit } = target;
      if (rateLimit === undefined) return [];
      const key = describeTarget(target);
      const recent = this.calls.get(key)?.filter((time) => now - time < WINDOW_MS) ?? [];
      const blocking = recent.at(-rateLimit);
      if (blocking === undefined) return { key, recent };
      throw new BridgeError(`${name} takes ${plural(rateLimit, "call")} a minute (rate_limit), and has had them.`, {
        code: "rate_limited",
        hint: `Wait ${Math.ceil((blocking + WINDOW_MS - now) / 1000)} s, then call again. If you are repeating a call that fails, stop and tell the user.`,
        exitCode: EXIT.refused,
      });
    });
    for (const { key, recent } of counts) this.calls.set(key, [...recent, now]);
  }
}
