import { rmSync, statSync, writeFileSync } from "node:fs";
import { errnoOf } from "../../base/errors.ts";
import { BUILD } from "../../base/version.ts";
import { type Environment, homeOf } from "../destination.ts";
import { Link } from "../link.ts";
import { selfCommand } from "../runtime.ts";
import { startLock } from "./address.ts";
import type { KeeperLink } from "./protocol.ts";

const START_MS = 10_000;
/** Whoever made a lock this old was killed. If not, a second keeper does no harm: the first steps down. */
const STALE_LOCK_MS = 4000;
const POLL_MS = 4;
/**
 * ssh2 allocates for every packet. Told that memory is short, the collector lets less of that pile up, and what it frees
 * is used again before the system gets it back.
 */
const SMALL_HEAP = { BUN_JSC_forceRAMSize: String(256 * 1024 * 1024), MIMALLOC_PURGE_DELAY: "2000" };

function takeLock(lock: string): boolean {
  try {
    writeFileSync(lock, "", { flag: "wx" });
    return true;
  } catch (error) {
    if (errnoOf(error) !== "EEXIST") throw error;
    const made = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - made) > STALE_LOCK_MS) rmSync(lock, { force: true });
    return false;
  }
}

/** It gets none of the caller's pipes, folder or secrets: each call brings its own environment. */
function spawnKeeper(path: string, env: Environment): Bun.Subprocess {
  const child = Bun.spawn(selfCommand("internal-keeper", path, BUILD), {
    cwd: "/",
    env: { ...SMALL_HEAP, HOME: homeOf(env), PATH: env.PATH, XDG_RUNTIME_DIR: env.XDG_RUNTIME_DIR },
    stdio: ["ignore", "ignore", "ignore"],
    detached: true,
  });
  child.unref();
  return child;
}

/** Starts the keeper unless another caller is doing so, and connects. Undefined when it does not come up. */
export async function startKeeper(
  path: string,
  env: Environment,
  signal: AbortSignal,
): Promise<KeeperLink | undefined> {
  let locked = false;
  let child: Bun.Subprocess | undefined;
  try {
    for (const end = Date.now() + START_MS; Date.now() < end && !signal.aborted; await Bun.sleep(POLL_MS)) {
      locked ||= takeLock(startLock(path));
      const link: KeeperLink | undefined = await Link.connect(path);
      if (link || (child && (child.exitCode ?? child.signalCode) !== null)) return link;
      if (locked) child ??= spawnKeeper(path, env);
    }
  } catch (error) {
    // A full disk, or a binary that was removed: the call can still connect by itself.
    if (errnoOf(error) === undefined) throw error;
  } finally {
    if (locked) rmSync(startLock(path), { force: true });
  }
  return undefined;
}
