import { readIfPresent } from "../../base/files.ts";

/** A small JSON file of version 1 that a sync can do without. Undefined when it is missing or cannot be read. */
export function readNote<T>(file: string): T | undefined {
  try {
    const note = JSON.parse(readIfPresent(file)?.toString() ?? "null") as (T & { v?: number }) | null;
    return note?.v === 1 ? note : undefined;
  } catch {
    return undefined;
  }
}
