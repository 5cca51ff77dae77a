import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { within } from "../../base/waiting.ts";
import type { Environment } from "../destination.ts";
import { Link } from "../link.ts";
import { isPrivate, keeperFolders, socketPrefix } from "./address.ts";
import type { KeeperLink } from "./protocol.ts";

const STOP_MS = 5000;

function socketsIn(folder: string, prefix: string): string[] {
  try {
    const names = isPrivate(folder) ? readdirSync(folder) : [];
    return names.filter((name) => name.startsWith(prefix) && !name.includes(".")).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

async function stop(path: string): Promise<string[]> {
  const link: KeeperLink | undefined = await Link.connect(path);
  let servers: string[] = [];
  link?.onMessage((message) => {
    if (message.type === "stopped") servers = message.servers;
  });
  link?.send({ type: "stop" });
  if (link) await within(STOP_MS, link.closed);
  // Left by a keeper that was killed or is stuck. A stuck one ends when it wakes and finds this gone.
  if (!link?.isClosed) rmSync(path, { force: true });
  return servers;
}

/** Ends this home folder's keepers, of any build, and names the connections that they held. */
export async function stopKeepers(env: Environment): Promise<string[]> {
  // A caller with fewer variables, such as an MCP server, has its keeper further down the list.
  const sockets = [...new Set(keeperFolders(env))].flatMap((folder) => socketsIn(folder, socketPrefix(env)));
  return (await Promise.all(sockets.map(stop))).flat();
}
