import { renameSync } from "node:fs";
import { errnoOf } from "./errors.ts";

const BLOCKED = ["EPERM", "EACCES", "EBUSY"];
/** About 2.5 s in all. */
const PAUSES_MS = [10, 20, 40, 80, 160, 320, 640, 1280];

/** On Windows, a file cannot be renamed or replaced while a virus scanner or an indexer has it open. That passes. */
export function rename(from: string, to: string, platform: string = process.platform, attempt = renameSync): void {
  for (const ms of platform === "win32" ? PAUSES_MS : []) {
    try {
      attempt(from, to);
      return;
    } catch (error) {
      if (!BLOCKED.includes(errnoOf(error) ?? "")) throw error;
      Bun.sleepSync(ms);
    }
  }
  attempt(from, to);
}
