import { existsSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { BridgeError, usageError } from "../base/errors.ts";
import { expandHome, homeFolder, isInside } from "../base/folders.ts";
import { type ConfigFile, readConfig } from "../config/file.ts";
import { CONFIG_NAME, findConfig } from "../config/find.ts";
import { parseProject } from "../config/load.ts";
import type { Project } from "../config/types.ts";
import { realFolders } from "./roots.ts";
import { hasWorktrees, inWorktree } from "./worktrees.ts";

function projectAround(folder: string): string | undefined {
  const location = findConfig({ cwd: folder });
  return location && location.path === join(location.root, CONFIG_NAME) ? location.root : undefined;
}

/** Guessing between two projects could deploy the wrong one. */
function projectAmong(folders: string[], own: string | undefined): string | undefined {
  const isOwn = (folder: string): boolean =>
    own !== undefined && (isInside(folder, own) || projectAround(folder) === own || !!inWorktree(own, folder));
  if (folders.some(isOwn)) return own;
  const [first, ...others] = new Set(folders.flatMap((folder) => projectAround(folder) ?? []));
  if (others.length === 0) return first;
  throw usageError(
    `The client has several projects open: ${[first, ...others].join(", ")}.`,
    "Ask the user to add `--config PATH` to this server's arguments in the client's settings.",
  );
}

/** The roots say where the client is now. `started` and the current folder only say where it was. */
function chooseProject(roots: string[], started: string[]): string | undefined {
  const here = projectAround(process.cwd());
  const own = projectAmong(started, here) ?? here;
  return projectAmong(roots, own) ?? own;
}

/** The worktree that the client works in, if the first of its roots that holds this project is one. */
function worktreeAmong(roots: string[], root: string): string | undefined {
  for (const folder of roots) {
    const worktree = inWorktree(root, folder);
    if (worktree !== undefined && !existsSync(worktree)) {
      const hint = "Commit the project's folder and merge it into the worktree, or leave the worktree.";
      throw usageError(`The client works in a worktree that has no ${worktree}.`, hint);
    }
    if (worktree !== undefined || isInside(root, folder) || isInside(folder, root)) return worktree;
  }
  return undefined;
}

let last: { file: ConfigFile; project: Project } | undefined;

function parsed(file: ConfigFile): Project {
  if (!last || !Bun.deepEquals(last.file, file)) last = { file, project: parseProject(file.text, file.location) };
  return last.project;
}

/**
 * Looked up anew for each call, so that an edit needs no restart. `usesFolder` says that the call works on the project's
 * files, which are those of the worktree that the client is in.
 */
export async function findProject(
  option: string | undefined,
  listRoots: () => Promise<string[]>,
  usesFolder: boolean,
): Promise<Project> {
  const named = option ?? (process.env.REMOTEBRIDGE_CONFIG || undefined);
  const config = named === undefined ? undefined : resolve(expandHome(named));
  const exists = config !== undefined && existsSync(config);
  const settlesRoot = exists && config === join(dirname(config), CONFIG_NAME);
  const roots = settlesRoot && !(usesFolder && hasWorktrees(dirname(config))) ? [] : await listRoots();
  const started = realFolders([process.env.CLAUDE_PROJECT_DIR]);
  const cwd =
    (config === undefined ? chooseProject(roots, started) : undefined) ?? started[0] ?? roots[0] ?? process.cwd();
  const file = readConfig({ config: exists ? config : option, cwd });
  if (!file) {
    throw new BridgeError(`No ${CONFIG_NAME} in ${cwd} or a folder above it.`, {
      code: "config_not_found",
      hint: "Run `remote-bridge init` in the project, then call again. If that is not the project's folder, ask the user to add `--config PATH` to this server's arguments in the client's settings.",
    });
  }
  const { root } = file.location;
  const worktree = worktreeAmong(roots.length > 0 ? roots : [...started, process.cwd()], root);
  if (worktree === undefined) return parsed(file);
  // The default name and relative paths stay those of the first folder: to the server it is the same project.
  const path = join(worktree, CONFIG_NAME);
  const there = config === undefined && existsSync(path) ? readConfig({ config: path }) : undefined;
  return { ...parsed(there ? { ...there, location: { path, root } } : file), root: worktree };
}

/** Some clients start servers in `/` or the home folder. With a config from elsewhere, that would be the project. */
export function requireProjectFolder({ root, configPath }: Project): void {
  const isTooWide = dirname(root) === root || (existsSync(homeFolder()) && isInside(root, realpathSync(homeFolder())));
  if (!isTooWide || configPath === join(root, CONFIG_NAME)) return;
  throw usageError(
    `The client started this server in ${root}, which is not a project's folder.`,
    `Put a ${CONFIG_NAME} in the project, and name it with \`--config PATH\` in the client's settings.`,
  );
}

/** For a result, since the client may have moved to another folder than its model thinks. */
export function folderLine({ root }: Project): string {
  return `Project folder: ${root}`;
}
