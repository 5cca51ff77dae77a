import { readFileSync } from "node:fs";
import { BINARY } from "../scripts/compile.ts";
import { tool } from "../test/support/tools.ts";
import { binariesOf, peakBytesOf, type Rig } from "./rig.ts";

export type Side = "ours" | "theirs";

export interface Contest extends Record<Side, () => Promise<unknown>> {
  /** Not timed. */
  beforeRound?(round: number): unknown;
  /** Not timed. It follows every run, and throws if the work was not done. */
  check?(side: Side): unknown;
}

/** Lets what one tool does after its exit end before the other starts. */
export const settle = (): Promise<void> => Bun.sleep(500);

export function median(values: number[]): number {
  const sorted = values.toSorted((left, right) => left - right);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** The milliseconds of each round. The two take turns to go first, after one round that does not count. */
export async function race(rounds: number, contest: Contest): Promise<Record<Side, number[]>> {
  const times: Record<Side, number[]> = { ours: [], theirs: [] };
  for (let round = 0; round <= rounds; round++) {
    await contest.beforeRound?.(round);
    for (const side of round % 2 === 0 ? (["ours", "theirs"] as const) : (["theirs", "ours"] as const)) {
      await settle();
      const ms = await timed(contest[side]);
      if (round > 0) times[side].push(ms);
      await contest.check?.(side);
    }
  }
  return times;
}

/** What crossed the link during `work`, in both directions, with SSH's own framing. */
export async function bytesOf({ link }: Rig, work: () => Promise<unknown>): Promise<number> {
  await settle();
  const before = await link.traffic();
  await work();
  await settle();
  const after = await link.traffic();
  return after.up + after.down - before.up - before.down;
}

/** Notes the peak resident memory of the commands that it wraps. */
export class MemoryGauge {
  client = 0;

  constructor(private readonly rig: Rig) {}

  /** GNU time starts the binary: a child of this process would report our own peak, if that is higher. */
  async ours(args: string[], wrap = (command: string[]) => command): Promise<void> {
    const report = this.rig.workspace.folder.path("memory");
    await this.rig.execute(wrap([tool("time"), "-f", "%M", "-o", report, BINARY, ...args]));
    this.client = Math.max(this.client, Number(readFileSync(report, "utf8")) * 1024);
  }

  get keeper(): number {
    return Math.max(0, ...binariesOf(this.rig.workspace.home.root).map(peakBytesOf));
  }
}
