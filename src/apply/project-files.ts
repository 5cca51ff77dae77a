import { readFileSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { decodeText } from "../base/encoding.ts";
import { asExpected } from "../base/errors.ts";
import { isInside } from "../base/folders.ts";
import type { ProjectFiles } from "../parse/types.ts";
import type { ProjectFolder } from "../safety/project-paths.ts";
import { scanProject } from "../sync/local/scan.ts";

const MOST_READ_BYTES = 2 ** 20;
/** Without a config the project is the current folder, which may be a home folder. */
const MOST_LISTED_FOLDERS = 20_000;
const NOT_THE_USERS = ["node_modules/", ".venv/", "venv/", "__pycache__/", ".specstory/", ".aider*"];

class TooManyFolders extends Error {}

function listFiles({ root, configPath = root }: ProjectFolder): string[] {
  const project = {
    name: "",
    root,
    configPath,
    defaultTarget: undefined,
    targets: new Map(),
    emptyTargets: [],
    groups: new Map(),
  };
  let folders = 0;
  try {
    const { entries } = scanProject(
      project,
      { exclude: NOT_THE_USERS, include: [] },
      {
        beforeReading() {
          if (++folders > MOST_LISTED_FOLDERS) throw new TooManyFolders();
        },
      },
    );
    return entries.flatMap(({ path, kind }) => (kind === "file" ? path : []));
  } catch (error) {
    if (error instanceof TooManyFolders || asExpected(error)) return [];
    throw error;
  }
}

function memoized<T>(look: (path: string) => T): (path: string) => T {
  const known = new Map<string, T>();
  return (path) => (known.has(path) ? known : known.set(path, look(path))).get(path) as T;
}

/** The project as the reader of an answer sees it. What cannot be read counts as missing. */
export function projectFiles(project: ProjectFolder): ProjectFiles {
  const { root } = project;
  const statsOf = memoized((path): Stats | undefined => {
    try {
      return statSync(join(root, path), { throwIfNoEntry: false });
    } catch {
      return undefined;
    }
  });
  const read = (path: string): string | undefined => {
    const stats = isInside(root, join(root, path)) ? statsOf(path) : undefined;
    try {
      const text =
        stats?.isFile() && stats.size <= MOST_READ_BYTES ? decodeText(readFileSync(join(root, path))).text : undefined;
      return text?.includes("\0") ? undefined : text;
    } catch {
      return undefined;
    }
  };
  let listed: string[] | undefined;
  return {
    isFile: (path) => statsOf(path)?.isFile() ?? false,
    isFolder: (path) => statsOf(path)?.isDirectory() ?? false,
    read,
    list(): string[] {
      listed ??= listFiles(project);
      return listed;
    },
  };
}
