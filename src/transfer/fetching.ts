import type { Caller } from "../base/caller.ts";
import { statsOf } from "../history/state.ts";

const PROGRESS_EVERY_MS = 50;
const LONGEST_STDERR = 65_536;

/** Gives a function to call with the size of each piece that arrives. A file that has grown does not pass `total`. */
export function progressOf(caller: Caller, label: string, total: number): (bytes: number) => void {
  let [done, shownAt] = [0, 0];
  return (bytes) => {
    if (done === total) return;
    done = Math.min(done + bytes, total);
    if (done < total && performance.now() - shownAt < PROGRESS_EVERY_MS) return;
    shownAt = performance.now();
    caller.emit({ type: "progress", label, done, total, unit: "bytes" });
  };
}

/** Reads to the end, and keeps the start. */
export async function readErrors(stream: AsyncIterable<Buffer>): Promise<string> {
  let stderr = "";
  for await (const chunk of stream) stderr = (stderr + chunk).slice(0, LONGEST_STDERR);
  return stderr;
}

export function causeIn(stderr: string): string {
  return stderr.trim().split("\n").slice(0, 5).join("\n") || "the server gave no reason";
}

/** Changes when a local path does, so that an edit during a download is not overwritten. */
export function stampOf(real: string): string {
  const stats = statsOf(real);
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : "absent";
}
