import { parseDuration } from "../base/duration.ts";
import { usageError } from "../base/errors.ts";

export function countOption(flag: string, value: string, least = 0): number {
  if (/^\d{1,9}$/.test(value) && Number(value) >= least) return Number(value);
  throw usageError(`${flag} takes a whole number from ${least} up, not "${value}".`, `For example: ${flag} 20`);
}

/** In seconds. */
export function durationOption(flag: string, value: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  const seconds = parseDuration(value);
  if (seconds !== undefined) return seconds;
  throw usageError(`${flag} takes a duration, not "${value}".`, "Give seconds, or a form such as 90s or 5m.");
}

export function sinceOption(flag: string, value: string | undefined): Date | undefined {
  if (value === undefined) return undefined;
  const seconds = parseDuration(value);
  if (seconds !== undefined) return new Date(Math.max(Date.now() - seconds * 1000, 0));
  // With a time, a date is read as local, as the list shows it.
  const date = new Date(value.length === 10 ? `${value}T00:00` : value);
  if (/^\d{4}-\d\d-\d\d/.test(value) && !Number.isNaN(date.getTime())) return date;
  throw usageError(`${flag} takes a duration or a date, not "${value}".`, "For example: 2h, 7d or 2026-03-01.");
}
