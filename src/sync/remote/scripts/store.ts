import { keyOf } from "../../../base/folders.ts";
import { REMOTE_STATE, remotePath, type Script, sh } from "../../../base/shell.ts";
import { foldersOf } from "../../../config/folders.ts";
import type { Context } from "../../../transport/context.ts";

/**
 * Sets `$place` to the synced folder with its symlinks resolved, so that every spelling of it has one `$locks` and, for
 * this project, one `$store`. Enters it, or else its nearest ancestor and sets `$missing`. Starts no process.
 */
export function locateScript({ project, target }: Pick<Context, "project" | "target">): Script {
  return sh`place=${remotePath(foldersOf(target).synced)} missing=
while [ ! -d "$place" ]; do missing=/\${place##*/}$missing place=\${place%/*}; place=\${place:-/}; done
cd -P "$place" || exit 1
place=\${PWD%/}$missing
locks=${REMOTE_STATE}/places$place/@locks
store=${REMOTE_STATE}/places$place/@${keyOf(project.name)}
place=\${place:-/}`;
}
