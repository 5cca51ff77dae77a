import { readFileSync } from "node:fs";
import { errnoOf } from "./errors.ts";

/** When a process started, which tells it from a later one with its id. Empty where the system has no /proc. */
function startOf(pid: number): string {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "latin1").split(") ").at(-1)?.split(" ") ?? [];
    return fields[0] === "Z" ? "ended" : (fields[19] ?? "");
  } catch {
    return "";
  }
}

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) === "EPERM";
  }
}

/** A new name for a file that counts only while this process lives. */
export function ownedName(): string {
  return `${process.pid}-${startOf(process.pid)}-${crypto.randomUUID().slice(0, 8)}`;
}

/** The id of the process that made the name, if it still runs. */
export function liveOwnerOf(name: string): number | undefined {
  const [, id, start] = /^([1-9]\d*)-(\d*)-/.exec(name) ?? [];
  if (id === undefined || !isAlive(Number(id))) return undefined;
  return startOf(Number(id)) === start ? Number(id) : undefined;
}
