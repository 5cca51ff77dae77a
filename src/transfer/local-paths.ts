import { isAbsolute, resolve, sep } from "node:path";
import { BridgeError, EXIT } from "../base/errors.ts";
import { expandHome, isInside, sharedStatePath, statePath } from "../base/folders.ts";
import { isRealProject } from "../config/hosts.ts";
import { follow } from "../safety/project-paths.ts";
import type { Context } from "../transport/context.ts";

export type Here = Pick<Context, "project" | "caller">;

export const isAgent = ({ caller }: Here): boolean => caller.source === "mcp";

/** Where a path leads on this machine. An agent's start in the project, wherever its client started the server. */
export function realPathOf(here: Here, typed: string): string {
  const path = expandHome(typed);
  // Not `join`, which would drop a symlink that `..` follows.
  return follow(isAbsolute(path) ? path : (isAgent(here) ? here.project.root : resolve()) + sep + path);
}

export function isInProject({ project }: Here, real: string): boolean {
  return isRealProject(project) && isInside(project.root, real);
}

function unsafe(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "unsafe_path", hint, exitCode: EXIT.refused });
}

/** Gives a check for an agent's local paths. A local target's settings hold only for paths that name that target. */
export function localTargetGuard({ project }: Here): (real: string) => void {
  const folders = [...project.targets.values()]
    .filter(({ transport }) => transport === "local")
    .map(({ name, remotePath }) => ({ name, folder: follow(remotePath) }))
    .filter(({ folder }) => !isInside(folder, project.root));
  return (real) => {
    const name = folders.find(({ folder }) => isInside(folder, real))?.name;
    if (name !== undefined) throw unsafe(`${real} belongs to the target ${name}.`, `Name it as ${name}:PATH.`);
  };
}

/** Gives a check that a file on this machine is none of those which decide, or record, what an agent may do. */
export function ownFilesGuard({ project }: Here): (real: string) => void {
  const logs = [...project.targets.values()].flatMap(({ auditLog }) => [auditLog, `${auditLog}.jsonl`]);
  const places = [...new Set([project.configPath, statePath(), sharedStatePath(), ...logs])].map((each) =>
    follow(each),
  );
  return (real) => {
    if (!places.some((place) => isInside(place, real)) && !/remotebridge\.yaml$/i.test(real)) return;
    throw unsafe(`${real} is protected: it belongs to remote-bridge.`, "Only the user may change it.");
  };
}
