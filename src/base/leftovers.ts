import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { TEMPORARY_PREFIX } from "./files.ts";
import { isInside, keyOf, statePath } from "./folders.ts";
import { liveOwnerOf, ownedName } from "./owner.ts";

const listsOf = (root: string): string => statePath("temporary", keyOf(root));

/** Lists a project's temporary files and new folders before they are made, so that a kill leaves a way to find them. */
export class Leftovers {
  private file: string | undefined;

  constructor(private readonly root: string) {}

  /** Gives the path back. */
  expect(path: string): string {
    if (!this.file) {
      this.file = join(listsOf(this.root), ownedName());
      mkdirSync(dirname(this.file), { recursive: true, mode: 0o700 });
    }
    appendFileSync(this.file, `${path}\0`);
    return path;
  }

  /** For when none is left. */
  forget(): void {
    if (this.file) rmSync(this.file, { force: true });
  }
}

function removeListed(root: string, list: string): void {
  const paths = readFileSync(list, "utf8").split("\0").slice(0, -1);
  for (const path of paths.filter((each) => isInside(root, each)).reverse()) {
    try {
      if (basename(path).startsWith(TEMPORARY_PREFIX)) rmSync(path, { recursive: true, force: true });
      else rmdirSync(path);
    } catch {
      // A folder that holds a file stays.
    }
  }
  rmSync(list, { force: true });
}

/** Removes what killed processes left in the project. */
export function clearLeftovers(root: string): void {
  const folder = listsOf(root);
  try {
    for (const name of existsSync(folder) ? readdirSync(folder) : []) {
      if (liveOwnerOf(name) === undefined) removeListed(root, join(folder, name));
    }
  } catch {
    // Another process is at it, or the next call will be.
  }
}
