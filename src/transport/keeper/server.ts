import { chmodSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { usageError } from "../../base/errors.ts";
import { Link } from "../link.ts";
import { isPrivate } from "./address.ts";
import { Pools } from "./pools.ts";
import type { CallerLink } from "./protocol.ts";
import { Service } from "./serve.ts";

const CHECK_MS = 1000;

function fileId(path: string): string | undefined {
  try {
    const { ino, birthtimeMs } = statSync(path);
    return `${ino} ${birthtimeMs}`;
  } catch {
    return undefined;
  }
}

/** Serves calls until it is stopped, idle for `idleMs`, or idle and no longer the one behind `path`. */
export async function runKeeper(path: string, idleMs: number, signal: AbortSignal): Promise<void> {
  const folder = dirname(path);
  if (!isPrivate(folder)) throw usageError(`${folder} is not private.`, "The keeper starts by itself when needed.");
  // Unlike a command, it lives long enough for compiled code to pay off.
  Bun.unsafe.setJITPolicy(1);
  const pools = new Pools(idleMs);
  const links = new Set<CallerLink>();
  const stopped = Promise.withResolvers<unknown>();
  let lastUsed = Date.now();

  const accept = (link: CallerLink): void => {
    links.add(link);
    const service = new Service(link, pools);
    link.onMessage((message) => {
      if (message.type !== "stop") return service.receive(message);
      link.send({ type: "stopped", servers: pools.servers });
      stopped.resolve(undefined);
    });
    void link.closed.then(() => {
      links.delete(link);
      lastUsed = Date.now();
    });
  };

  // Renamed into place, which replaces a dead keeper's socket in one step.
  const staged = join(folder, `.${process.pid}`);
  rmSync(staged, { force: true });
  Link.listen(staged, accept);
  chmodSync(staged, 0o600);
  const own = fileId(staged);
  renameSync(staged, path);

  setInterval(() => {
    if (links.size === 0 && (Date.now() - lastUsed >= idleMs || fileId(path) !== own)) stopped.resolve(undefined);
  }, CHECK_MS);
  signal.addEventListener("abort", stopped.resolve);
  await stopped.promise;
  if (fileId(path) === own) rmSync(path, { force: true });
  pools.close();
}
