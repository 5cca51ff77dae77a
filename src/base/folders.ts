import { realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";

/** As `os.homedir`, which a warm call would otherwise load `node:os` for. */
export function homeFolder(): string {
  return (
    (process.platform !== "win32" && process.env.HOME) || (require("node:os") as typeof import("node:os")).homedir()
  );
}

export function expandHome(path: string): string {
  return /^~($|[/\\])/.test(path) ? join(homeFolder(), path.slice(1)) : path;
}

/** A path in this user's own state folder, which is outside every project. */
export function statePath(...parts: string[]): string {
  const xdg = process.env.XDG_STATE_HOME;
  return join(xdg && isAbsolute(xdg) ? xdg : join(homeFolder(), ".local", "state"), "remote-bridge", ...parts);
}

/** As `statePath`, for what an MCP server and a terminal must both find: clients withhold XDG_STATE_HOME. */
export function sharedStatePath(...parts: string[]): string {
  return join(homeFolder(), ".local", "state", "remote-bridge", ...parts);
}

/** A short name for whatever the parts identify, safe in a file name. */
export function keyOf(...parts: unknown[]): string {
  return new Bun.CryptoHasher("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 16);
}

/** Resolves the symlinks in as much of the path as exists. A link to nothing stands for itself. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

/** A gitignore pattern that matches this path from the top, and nothing else. */
export function literalPattern(path: string): string {
  return `/${path.replace(/[\\*?[ ]/g, "\\$&")}`;
}

/** True for the folder itself too. Compares names alone: resolve symlinks first. */
export function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== ".." && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}
