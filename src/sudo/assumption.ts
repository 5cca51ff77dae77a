import { rmSync } from "node:fs";
import { readIfPresent, writePrivate } from "../base/files.ts";
import { keyOf, statePath } from "../base/folders.ts";
import type { Target } from "../config/types.ts";
import type { SudoCall } from "./types.ts";

// The checksum of sudo's rules when these calls last needed no password. It only saves a round trip.

function fileOf({ user, host, port, transport }: Target, calls: SudoCall[]): string {
  return statePath("sudo", "v1", keyOf(user, host, port, transport, calls));
}

export function recallFree(target: Target, calls: SudoCall[]): string | undefined {
  return readIfPresent(fileOf(target, calls))?.toString();
}

/** Without `rules`, forgets it. */
export function rememberFree(target: Target, calls: SudoCall[], rules: string | undefined): void {
  try {
    if (rules) writePrivate(fileOf(target, calls), rules);
    else rmSync(fileOf(target, calls), { force: true });
  } catch {
    // The server is then asked again.
  }
}
