import { stderrColors as colors } from "../colors.ts";
import { isTerminal } from "../descriptors.ts";
import { amountText, firstLineOf } from "../event-text.ts";
import type { Screen } from "../screen.ts";
import type { Activity } from "./activity.ts";

/** Shows what is under way. What has ended is a plain line, and no concern of a display. */
export interface Display {
  /** Called when the activity has changed, or something was written. It returns at once, and draws later. */
  refresh(): void;
  stop(): void;
}

/** ink takes tens of milliseconds to load, so work that ends sooner than this never pays for it. */
const LOAD_AFTER_MS = 400;
const FRAME_MS = 80;
const ANNOUNCE_AFTER_MS = 2000;
const PROGRESS_EVERY_MS = 5000;

/** Draws the ink view as the screen's footer. No timer runs while nothing moves. */
class LiveDisplay implements Display {
  private render: typeof import("./view.tsx").renderView | undefined;
  private timer: Timer | undefined;
  private isStopped = false;

  constructor(
    private readonly activity: Activity,
    private readonly screen: Screen,
  ) {}

  refresh(): void {
    if (this.activity.isEmpty && this.render) this.screen.setFooter([]);
    if (this.isStopped || this.activity.isEmpty) return;
    this.timer ??= setTimeout(() => this.draw(), this.render ? FRAME_MS : LOAD_AFTER_MS).unref();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.screen.setFooter([]);
  }

  private async draw(): Promise<void> {
    if (!this.render && !this.activity.isEmpty) {
      this.render = (await import("./view.tsx")).renderView;
      process.stderr.on("resize", () => this.refresh());
    }
    this.timer = undefined;
    if (this.isStopped || this.activity.isEmpty || !this.render) return;
    // The last column stays free, since some terminals wrap as soon as it is filled.
    const lines = this.render(this.activity, (process.stderr.columns || 80) - 1);
    this.screen.setFooter(lines.slice(0, Math.max((process.stderr.rows || 24) - 2, 0)));
    if (this.activity.isMoving) this.refresh();
  }
}

/** Gives a slow step one line, and a long transfer one every few seconds. */
class PlainDisplay implements Display {
  private readonly announced = new WeakSet<object>();
  private progressAt = Number.NEGATIVE_INFINITY;
  private timer: Timer | undefined;

  constructor(
    private readonly activity: Activity,
    private readonly screen: Screen,
  ) {}

  refresh(): void {
    if (this.activity.isMoving) this.timer ??= setTimeout(() => this.report(), ANNOUNCE_AFTER_MS / 4).unref();
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private report(): void {
    this.timer = undefined;
    this.refresh();
    if (!this.screen.isFree) return;
    const now = performance.now();
    const isSlow = ({ since }: { since: number }): boolean => now - since >= ANNOUNCE_AFTER_MS;
    const say = (text: string): void => this.screen.writeLine("stderr", `${colors.dim("…")} ${text}`);
    for (const step of this.activity.steps.filter((each) => isSlow(each) && !this.announced.has(each))) {
      this.announced.add(step);
      say(firstLineOf(step.name));
    }
    const transfers = [...this.activity.transfers.values()].filter(isSlow);
    if (transfers.length === 0 || now - this.progressAt < PROGRESS_EVERY_MS) return;
    this.progressAt = now;
    for (const transfer of transfers) say(`${firstLineOf(transfer.label)}: ${amountText(transfer)}`);
  }
}

/** Live only when both streams are the terminal: a program at the end of a pipe would write across the view. */
export function openDisplay(activity: Activity, screen: Screen, json: boolean): Display {
  const isLive = !json && process.env.TERM !== "dumb" && isTerminal(1) && isTerminal(2);
  return isLive ? new LiveDisplay(activity, screen) : new PlainDisplay(activity, screen);
}
