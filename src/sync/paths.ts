/** How `remote_path` itself is named among the paths under it. */
export const ROOT = ".";

export function parentOf(path: string): string {
  const slash = path.lastIndexOf("/");
  return slash < 0 ? ROOT : path.slice(0, slash);
}

/** The folders above a path, outermost first, without the root. */
export function ancestorsOf(path: string): string[] {
  const parent = parentOf(path);
  return parent === ROOT ? [] : [...ancestorsOf(parent), parent];
}

export function isBelow(folder: string, path: string): boolean {
  return path.startsWith(folder) && path[folder.length] === "/";
}

export function isWithin(folder: string, path: string): boolean {
  return path === folder || isBelow(folder, path);
}

export function withAncestors(paths: string[]): Set<string> {
  const all = new Set<string>();
  for (const path of paths) {
    if (!all.has(parentOf(path))) for (const folder of ancestorsOf(path)) all.add(folder);
    all.add(path);
  }
  return all;
}
