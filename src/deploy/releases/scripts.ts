import { BridgeError } from "../../base/errors.ts";
import { remotePath, type Script, sh } from "../../base/shell.ts";
import type { Target } from "../../config/types.ts";
import { STILL_LOCKED } from "../../sync/remote/scripts/lock.ts";
import type { Deployment } from "../deployment.ts";

// `$state/made/NAME` exists for each release that we made, and nothing else is ever removed. It is written to when the
// release first goes live, so that whatever is newer than it was written by the app.

/** Folders that an install or the app can make again. */
const CACHES = [".git", "node_modules", ".venv", "venv", "vendor", "__pycache__", ".cache", "cache", ".next", "tmp"];

/** For `find`, before an `-o`. */
export const SKIP_CACHES: Script = sh`-type d \( ${CACHES.map((name, index) => sh`${index > 0 ? "-o" : []} -name ${name}`)} \) -prune`;

/** Sets `$root` and `$state`, in a script that has `$store`. */
export function places(target: Target): Script {
  return sh`root=${remotePath(target.remotePath)} state=$store/releases`;
}

/** A plain `mv` would put the new link inside the release that the old one leads to. BSD spells `-T` as `-h`. */
export function flipScript(link: string): Script {
  return sh`rm -f "$root/.current"; ln -s ${link} "$root/.current"
mv -fT "$root/.current" "$root/current" 2>/dev/null || mv -fh "$root/.current" "$root/current"
made=$state/made/${link.replace(/^releases\//, "")}
[ ! -f "$made" ] || [ -s "$made" ] || echo live >"$made"`;
}

/** Sends a script that changes the releases, and gives a wait for what it prints. It stops at its first failure. */
export function sendChange(
  { remote, context }: Deployment,
  action: string,
  script: Script,
  chained = false,
): () => Promise<Buffer> {
  const { target } = context;
  const reply = remote.session.send(
    sh`(set -e; ${STILL_LOCKED}; ${places(target)}
${script}
) </dev/null`,
    { chained },
  );
  return async () => {
    const { status, stdout, stderr } = await reply();
    if (status === "0") return stdout;
    throw new BridgeError(
      `Could not ${action} on ${target.name}: ${stderr.trim().split("\n").slice(0, 3).join("\n")}`,
      {
        code: "release_failed",
        hint: `Check that this user may write in ${target.remotePath}, and that the disk has room.`,
      },
    );
  };
}
