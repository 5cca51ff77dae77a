import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, normalize, relative, sep } from "node:path";
import { BridgeError, EXIT, errnoOf } from "../base/errors.ts";
import { isInside, statePath } from "../base/folders.ts";
import { CONFIG_NAME } from "../config/find.ts";

export interface ProjectFolder {
  /** Absolute, with symlinks resolved. */
  root: string;
  configPath: string | undefined;
}

const MOST_LINKS = 40;

function unsafePath(path: string, why: string): BridgeError {
  return new BridgeError(`${path} ${why}.`, {
    code: "unsafe_path",
    hint: `Use a relative path inside the project, and leave .git and ${CONFIG_NAME} alone.`,
    exitCode: EXIT.usage,
  });
}

function attempt(look: () => string): string | undefined {
  try {
    return look();
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    return undefined;
  }
}

/** Like realpath, for a path that need not exist. A link that dangles is followed too, as a write would follow it. */
export function follow(path: string, links = { left: MOST_LINKS }): string {
  const real = attempt(() => realpathSync.native(path));
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const entry = join(follow(dirname(path), links), basename(path));
  const target = attempt(() => readlinkSync(entry));
  if (target === undefined) return entry;
  if (links.left-- === 0) throw unsafePath(path, "is a loop of symlinks");
  return follow(isAbsolute(target) ? target : dirname(entry) + sep + target, links);
}

/** A name as the most forgiving disk reads it: macOS drops case and invisible characters, Windows endings and streams. */
function folded(name: string): string {
  const plain = name.normalize("NFKC").toLowerCase();
  return plain.replace(/\p{Cf}|:.*/gsu, "").replace(/(?<=[^. ])[. ]+$/, "");
}

function protectedName(path: string): string | undefined {
  const names = path.split(/[\\/]/).map(folded);
  if (names.some((name) => /^(\.git|git~\d)$/.test(name))) return "git";
  const isConfig = (name: string): boolean =>
    name === CONFIG_NAME || name === `.${CONFIG_NAME}` || /^remote~\d\.yam$/.test(name);
  return names.some(isConfig) ? "remote-bridge" : undefined;
}

/** Catches what is protected under another name: a config given by --config, or the far end of a symlink. */
function protectedPlace({ root, configPath }: ProjectFolder, real: string): string | undefined {
  const covers = (place: string | undefined): boolean => {
    const resolved = place && follow(place).toLowerCase();
    return !!resolved && isInside(resolved, real.toLowerCase()) && !isInside(resolved, root.toLowerCase());
  };
  if (covers(join(root, ".git"))) return "git";
  return [configPath, join(root, CONFIG_NAME), statePath()].some(covers) ? "remote-bridge" : undefined;
}

function guard(project: ProjectFolder, path: string, resolve: (path: string) => string): string {
  const { root } = project;
  if (path.includes("\0") || path.length > 4096) throw unsafePath(path.slice(0, 200), "is not a valid path");
  if (isAbsolute(path)) throw unsafePath(path, "is absolute, and so counts as outside the project");
  if (normalize(path).split(sep)[0] === "..") throw unsafePath(path, "is outside the project");
  const real = resolve(join(root, path));
  if (!isInside(root, real)) throw unsafePath(path, "leads outside the project through a symlink");
  const owner = protectedName(normalize(path)) ?? protectedName(relative(root, real)) ?? protectedPlace(project, real);
  if (owner) throw unsafePath(path, `is protected: it belongs to ${owner}`);
  return real;
}

/** Where a project-relative path really is. Throws if that is outside the project, in `.git`, or our config. */
export function resolveForWriting(project: ProjectFolder, path: string): string {
  return guard(project, path, follow);
}

/** As `resolveForWriting`, but a symlink at the very end stands for itself: for deleting or replacing it. */
export function resolveEntry(project: ProjectFolder, path: string): string {
  return guard(project, path, (full) => join(follow(dirname(full)), basename(full)));
}
