import { posix } from "node:path";
import type { Target } from "../../config/types.ts";
import type { ReleaseState } from "../../inspect/release-state.ts";
import type { RemoteFolder } from "../../sync/remote/remote-folder.ts";
import type { Deployment } from "../deployment.ts";

export type Release = NonNullable<Deployment["release"]>;

/** Where a `current` link with this text leads. */
export function folderOf({ remotePath }: Target, link: string): string {
  return link.startsWith("/") ? link : posix.join(remotePath, link);
}

/** Sends its request at once, so that the answer comes with the handshake. */
export function readReleaseState({ context, session }: RemoteFolder): Promise<ReleaseState> {
  const stored = require("../../inspect/release-state.ts") as typeof import("../../inspect/release-state.ts");
  const state = session
    .ask(stored.releaseStateScript(context.target))
    .then((output) => stored.parseReleaseState(`${output}`));
  // It is awaited only after other requests, whose failure comes first.
  state.catch(() => {});
  return state;
}

export function newRelease(remote: RemoteFolder, id: string, keep: number): Release {
  const time = new Date().toISOString().replace(/\D/g, "").slice(0, 14);
  return { link: `releases/${time}-${id}`, state: readReleaseState(remote), keep };
}
