import { formatBytes } from "../src/base/text.ts";
import { type MemoryGauge, median, type Side } from "./measure.ts";

export interface Limits {
  must?: number;
  aim?: number;
}

export interface Row {
  work: string;
  ours: string;
  theirs?: string;
  /** Unless it is rsync and ssh. */
  peer?: string;
  ratio?: number;
  /** The figure that the limits apply to, and how to print them. */
  judged?: Limits & { value: number; format(limit: number): string };
}

export const milliseconds = (ms: number): string => `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
export const twoPlaces = (value: number): string => value.toFixed(2);

export function spread(times: number[]): string {
  const range = times.length > 1 ? ` (${Math.min(...times).toFixed(0)}–${Math.max(...times).toFixed(0)})` : "";
  return milliseconds(median(times)) + range;
}

/** The limits apply to our median over theirs. */
export function ratioRow(work: string, times: Record<Side, number[]>, limits: Limits = {}): Row {
  const ratio = median(times.ours) / median(times.theirs);
  const judged = { ...limits, value: ratio, format: twoPlaces };
  return { work, ours: spread(times.ours), theirs: spread(times.theirs), ratio, judged };
}

/** The limits apply to the figure itself. */
export function figureRow(work: string, value: number, format: (value: number) => string, limits: Limits = {}): Row {
  return { work, ours: format(value), judged: { ...limits, value, format } };
}

export function memoryRows(work: string, gauge: MemoryGauge): Row[] {
  const sides = ["client", "keeper"] as const;
  return sides.map((side) => figureRow(`${work}: peak memory, ${side}`, gauge[side], formatBytes, { must: 300e6 }));
}

export function verdictOf({ judged }: Row): "" | "aim met" | "met" | "MISSED" {
  if (judged?.must === undefined) return "";
  if (!(judged.value <= judged.must)) return "MISSED";
  return judged.aim !== undefined && judged.value <= judged.aim ? "aim met" : "met";
}

const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;

export const TABLE_HEAD = [
  line(["Work", "remote-bridge", "Peer", "Ratio", "Must", "Aim", "Result"]),
  line(["---", "--:", "--:", "--:", "--:", "--:", "---"]),
].join("\n");

export function tableLine(row: Row): string {
  const { work, ours, theirs = "", peer, ratio, judged } = row;
  const limits = [judged?.must, judged?.aim].map((limit) => (judged && limit ? judged.format(limit) : ""));
  return line([
    work,
    ours,
    peer ? `${peer}: ${theirs}` : theirs,
    ratio === undefined ? "" : twoPlaces(ratio),
    ...limits,
    verdictOf(row),
  ]);
}
