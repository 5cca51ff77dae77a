import { parseDuration } from "../base/duration.ts";
import { usageError } from "../base/errors.ts";
import { LONGEST_TIMER_MS } from "../base/waiting.ts";

const VARIABLE = "REMOTEBRIDGE_MCP_TIME_LIMIT";
/** Clients give up after 60 seconds, with progress or without. */
const DEFAULT_SECONDS = 50;
/** What a call still gets after a question has taken up its time. */
const AFTER_QUESTION_MS = 2000;

/** How long a call may take before it has to answer with a job's id. */
export function timeLimitMs(): number {
  const written = process.env[VARIABLE];
  const seconds = written ? parseDuration(written) : DEFAULT_SECONDS;
  if (seconds !== undefined) return Math.min(seconds * 1000 || Number.POSITIVE_INFINITY, LONGEST_TIMER_MS);
  throw usageError(
    `${VARIABLE} takes a duration, not "${written}".`,
    "Give seconds, a form such as 5m, or 0 for none.",
  );
}

/** The clock of one call. */
export class TimeLimit {
  private readonly controller = new AbortController();
  private timer: Timer | undefined;
  private due = 0;
  private isTicking = false;

  constructor(private readonly ms: number) {}

  /** Aborts when the call has to answer soon. */
  get near(): AbortSignal {
    return this.controller.signal;
  }

  get remainingMs(): number {
    return Math.max(this.due - performance.now(), 0);
  }

  /** Resolves `extraMs` after the limit. */
  async overdue(extraMs: number): Promise<undefined> {
    if (!this.near.aborted) await new Promise((resolve) => this.near.addEventListener("abort", resolve));
    await Bun.sleep(extraMs);
  }

  /** A client times each of its requests anew. */
  restart(): void {
    this.due = performance.now() + this.ms;
    this.isTicking = true;
    this.arm();
  }

  stop(): void {
    this.isTicking = false;
    clearTimeout(this.timer);
  }

  /** The limit does not strike while a human is being asked, although the client's own clock may be running. */
  async during<T>(asking: () => Promise<T>): Promise<T> {
    clearTimeout(this.timer);
    try {
      return await asking();
    } finally {
      this.due = Math.max(this.due, performance.now() + Math.min(this.ms, AFTER_QUESTION_MS));
      this.arm();
    }
  }

  private arm(): void {
    clearTimeout(this.timer);
    if (this.isTicking) this.timer = setTimeout(() => this.controller.abort(), this.remainingMs);
  }
}
