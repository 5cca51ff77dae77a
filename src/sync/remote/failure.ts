import { BridgeError } from "../../base/errors.ts";
import type { Target } from "../../config/types.ts";

const SHOWN_LINES = 3;

const HINTS: [RegExp, string][] = [
  [
    /no space|quota|too large|short write|wrote only|I\/O error/i,
    "Free some disk space on the server, then run it again.",
  ],
  [/is not installed/, "Install it on the server. GNU's and BusyBox's both work."],
  [/permission|not permitted|read-only/i, "Let this user write there, or exclude that path. Then run it again."],
  [/lock was lost/, "Run it again."],
];

/** One of our scripts failed, and `stderr` is what the server's tools said. */
export function serverFailure({ name, remotePath }: Target, stderr: string): BridgeError {
  const said = stderr.trim().split("\n").slice(0, SHOWN_LINES).join("\n");
  return new BridgeError(`Could not sync with ${remotePath} on ${name}: ${said}`, {
    code: "sync_failed",
    hint: HINTS.find(([cause]) => cause.test(stderr))?.[1] ?? "Run `remote-bridge preflight` to check remote_path.",
  });
}
