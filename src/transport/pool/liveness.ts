export const KEEPALIVE_SECONDS = 2;
/** Up to here, a silence is only the time between two keepalives. */
const USUAL_MS = (KEEPALIVE_SECONDS + 1) * 1000;
/** After this long, new work looks for another connection. */
const DOUBT_SECONDS = 4;
/** After this long, an idle connection is closed, and those who wait on a busy one are told. */
export const STALL_SECONDS = 8;
/** How long work in flight is waited for, unless ssh_config sets a limit. */
export const PATIENCE_SECONDS = 300;

/** How long a server that is sent keepalives has been silent. */
export class Liveness {
  /** Ticks are counted, not time: while this process is stopped or blocked, it could not have heard anything. */
  silentSeconds = 0;
  /** When it was last in doubt. */
  doubtedAt = 0;
  isStopped = false;
  private heardAt = Date.now();
  private readonly listeners = new Set<() => void>();
  private readonly timer: Timer;

  /** `beforeTick` is for a back end that has to look for signs of life. */
  constructor(
    readonly patienceSeconds: number,
    beforeTick?: () => void,
  ) {
    this.timer = setInterval(() => {
      beforeTick?.();
      this.silentSeconds++;
      if (this.isInDoubt) this.doubtedAt = Date.now();
      this.tell();
    }, 1000).unref();
  }

  get isInDoubt(): boolean {
    return this.silentSeconds > DOUBT_SECONDS;
  }

  /** False after a laptop's sleep too. */
  get isFresh(): boolean {
    return Date.now() - this.heardAt < USUAL_MS;
  }

  heard(): void {
    const wasFresh = this.isFresh && !this.isInDoubt;
    this.heardAt = Date.now();
    this.silentSeconds = 0;
    if (!wasFresh) this.tell();
  }

  stop(): void {
    clearInterval(this.timer);
    this.isStopped = true;
    this.tell();
  }

  /** Calls the listener each second, when a silence ends, and at the end. Gives a way to stop that. */
  watch(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Resolves once `holds`, the connection has ended or `unless` has settled. */
  until(holds: () => boolean, unless?: Promise<unknown>): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        unwatch();
        resolve();
      };
      const check = (): void => void ((this.isStopped || holds()) && done());
      const unwatch = this.watch(check);
      unless?.then(done, done);
      check();
    });
  }

  private tell(): void {
    for (const listener of this.listeners) listener();
  }
}
