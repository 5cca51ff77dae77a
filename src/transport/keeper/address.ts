import { lstatSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { BUILD } from "../../base/version.ts";
import { type Environment, homeOf } from "../destination.ts";
import { IS_COMPILED, socketBases } from "../runtime.ts";

export function canHaveKeeper(env: Environment): boolean {
  // From source, no digest tells a keeper of older code apart. On Windows, the folder's owner cannot be checked.
  return IS_COMPILED && process.platform !== "win32" && /^(0|false|)$/i.test(env.REMOTEBRIDGE_NO_KEEPER ?? "");
}

export function keeperFolders(env: Environment): string[] {
  return socketBases(env).map((base) => join(base, `remote-bridge-${process.getuid?.()}`));
}

/** Whoever can put a socket in the folder would be sent commands and passwords. */
export function isPrivate(folder: string): boolean {
  const found = lstatSync(folder, { throwIfNoEntry: false });
  return found?.isDirectory() === true && found.uid === process.getuid?.() && (found.mode & 0o077) === 0;
}

/** How the names of this home folder's sockets start, whatever their build. */
export function socketPrefix(env: Environment): string {
  return `${Bun.hash(homeOf(env)).toString(36)}-`;
}

function socketIn(folder: string, env: Environment): string {
  return join(folder, socketPrefix(env) + BUILD);
}

/** Where this build's keeper listens, or why there can be none. */
export function keeperAddress(env: Environment): { path: string } | { problem: string } {
  for (const folder of keeperFolders(env)) {
    try {
      if (!isPrivate(folder) && !lstatSync(folder, { throwIfNoEntry: false })) {
        mkdirSync(folder, { recursive: true, mode: 0o700 });
      }
      if (!isPrivate(folder)) return { problem: `${folder} is not a folder that you own and others cannot enter` };
      return { path: socketIn(folder, env) };
    } catch {
      // After `su`, XDG_RUNTIME_DIR is often another user's. The next place may do.
    }
  }
  return { problem: "no folder for its socket can be made" };
}

/** The file that stands while one caller starts the keeper, and the others wait. */
export function startLock(path: string): string {
  return `${path}.lock`;
}
