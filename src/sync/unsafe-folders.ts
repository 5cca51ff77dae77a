import { dirname, relative, sep } from "node:path";
import { BridgeError, EXIT } from "../base/errors.ts";
import { homeFolder, isInside, realPath } from "../base/folders.ts";
import type { Context } from "../transport/context.ts";
import { isBelow, isWithin } from "./paths.ts";
import type { Handshake } from "./remote/session.ts";

function unsafe(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "unsafe_folder", hint, exitCode: EXIT.usage });
}

export function refuseUnsafeProject({ project: { root }, target }: Context): void {
  if (dirname(root) === root || isInside(root, realPath(homeFolder()))) {
    throw unsafe(
      `Refused to sync ${root}: it is, or holds, your home folder.`,
      "Run this in the project's own folder, with a remotebridge.yaml there.",
    );
  }
  if (target.transport === "local" && isInside(realPath(target.remotePath), root)) {
    throw unsafe(
      `Refused to sync to ${target.remotePath}: it is, or holds, the project itself.`,
      "Give remote_path a folder of its own.",
    );
  }
}

/** Where a local target lies inside the project, its path there. It is no part of what is sent. */
export function nestedTarget({ project, target }: Context): string | undefined {
  const folder = target.transport === "local" && realPath(target.remotePath);
  return folder && isInside(project.root, folder) ? relative(project.root, folder).split(sep).join("/") : undefined;
}

export function refuseUnsafeMirror({ folder, home, store }: Handshake): void {
  if (folder === "/" || isWithin(folder, home) || isBelow(folder, store)) {
    throw unsafe(
      `Refused to mirror onto ${folder}: that would delete from the server's home folder.`,
      "Give remote_path a folder of its own, or sync without --delete.",
    );
  }
}
