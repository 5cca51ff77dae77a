import { type Dirent, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Project, Target } from "../../config/types.ts";
import { type LocalTree, scanProject } from "../local/scan.ts";
import { isBelow } from "../paths.ts";
import { databaseOf, headOf, isCode, isDataFolder, isUploadFolder, kindByContent, kindByName } from "./kinds.ts";
import { sharedPattern } from "./match.ts";

const DEEPEST = 5;
const MOST_VISITED = 20_000;
const MOST_FOUND = 30;

const NOT_SEARCHED =
  /^(\..+|node_modules|vendor|venv|env|__pycache__|dist|build|target|tests?|__tests__|spec|fixtures|testdata|examples?|docs?)$/;
/** Keeps an empty folder in git, or keeps a web server from listing it. */
const PLACEHOLDER = /(^|\/)(\.[^/]+|index\.(php|html)|README(\.\w+)?)$/;

/** A name that is used for source too counts only where the project ignores what is in the folder. */
function holdsData({ entries, isIgnored }: LocalTree, path: string): boolean {
  if (!isDataFolder(path)) return false;
  const sent = entries.filter((entry) => entry.kind !== "folder" && isBelow(path, entry.path));
  const own = sent.filter((entry) => !PLACEHOLDER.test(entry.path));
  if (isUploadFolder(path)) return !own.some((entry) => isCode(entry.path));
  return (
    own.length === 0 && (isIgnored(`${path}/any`, false) || isIgnored(`${path}/any.log`, false) || sent.length > 0)
  );
}

function listed(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((left, right) => (left.name < right.name ? -1 : 1));
  } catch {
    return [];
  }
}

/**
 * Entries for `shared`: the project's databases, secret files and upload folders. Ignored ones count too, since the
 * server will have its own. It looks five folders deep, at 20,000 names at most.
 */
export function likelySharedPaths(project: Project, target: Pick<Target, "exclude" | "include">): string[] {
  const tree = scanProject(project, target);
  const found: string[] = [];
  const folders = [""];
  let visited = 0;
  for (const prefix of folders) {
    for (const entry of listed(join(project.root, prefix))) {
      if (++visited > MOST_VISITED || found.length === MOST_FOUND) return found;
      const { name } = entry;
      const path = prefix + name;
      if (entry.isDirectory()) {
        if (holdsData(tree, path)) found.push(`${sharedPattern(path)}/`);
        else if (!NOT_SEARCHED.test(name) && path.split("/").length < DEEPEST) folders.push(`${path}/`);
      } else if (entry.isFile() && databaseOf(name) === undefined) {
        const kind = kindByName(name) ?? (isCode(name) ? undefined : kindByContent(headOf(join(project.root, path))));
        if (kind) found.push(sharedPattern(path));
      }
    }
  }
  return found;
}
