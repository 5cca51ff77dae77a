import { posix } from "node:path";
import { remotePath, type Script, sh } from "../base/shell.ts";
import type { Target } from "./types.ts";

type Layout = Pick<Target, "remotePath"> & Partial<Pick<Target, "releases">>;

/** A target's folders on the server, written as `remote_path` is. Without `releases`, each is `remote_path` itself. */
export interface Folders {
  /** What serves, and where commands run. */
  live: string;
  /** Holds the `shared` paths. */
  shared: string;
  /** What a sync writes to. It never moves, since the lock, the ledger and the cache are keyed on it. */
  synced: string;
}

export function foldersOf({ remotePath: root, releases }: Layout): Folders {
  const under = (name: string): string => (releases === undefined ? root : posix.join(root, name));
  return { live: under("current"), shared: under("shared"), synced: under(".remote_bridge/next") };
}

/** The live folder as one shell word. Until the first release that is `remote_path`, from which an older site may serve. */
export function liveFolder(target: Layout): Script {
  const root = remotePath(target.remotePath);
  if (target.releases === undefined) return root;
  const current = remotePath(foldersOf(target).live);
  return sh`"$(if [ -d ${current} ]; then printf %s ${current}; else printf %s ${root}; fi)"`;
}

/** The same server, with `folder` as a plain `remote_path`. */
export function inPlaceAt(target: Target, folder: string): Target {
  return { ...target, remotePath: folder, releases: undefined };
}
