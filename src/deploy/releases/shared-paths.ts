import { posix } from "node:path";
import { type Script, sh } from "../../base/shell.ts";
import { isBelow } from "../../sync/paths.ts";
import { databaseOf } from "../../sync/shared/kinds.ts";
import { sharedMatcher } from "../../sync/shared/match.ts";

/** A path that `find` came across. A link may stand for either kind. */
export interface Found {
  path: string;
  kind: "folder" | "file" | "link";
}

export interface SharedPath {
  path: string;
  /** To be created as a folder where it exists nowhere. */
  isFolder: boolean;
}

const WILDCARD = /(?<!\\)[*?[]/;

/** `uploads/*` is the whole folder, so that what is added later is shared too, unless code in it is left out. */
export function asFolders(patterns: string[]): string[] {
  const lines = patterns.flatMap((pattern) => pattern.split("\n")).map((line) => line.trim());
  return lines.flatMap((line) => {
    const folder = /^\/?([^!#].*)\/\*{1,2}$/.exec(line)?.[1];
    const keepsCode = lines.some((other) => /^!.*\/[^.][^/]*$/.test(other) && other.includes(`${folder}/`));
    if (line === "" || line.startsWith("#")) return [];
    return folder === undefined || keepsCode ? line : `/${folder}/`;
  });
}

/** A test for `find` that holds for all that the patterns name, and perhaps more. The matcher has the last word. */
export function roughTest(patterns: string[]): Script {
  const tests = patterns
    .filter((pattern) => !pattern.startsWith("!"))
    .map((pattern) => pattern.replace(/\/$/, "").replace(/^(\*\*\/)+(?=[^/]+$)/, ""))
    .map((pattern) =>
      pattern.includes("/")
        ? sh`-o -path ${`./${pattern.replace(/^\//, "").replaceAll("**/", "*")}`}`
        : sh`-o -name ${pattern}`,
    );
  return sh`\( -name '' ${tests} \)`;
}

/**
 * A path that exists nowhere yet is linked ahead where its kind is plain: a folder by its slash, a file by its dot. Any
 * other is linked by the first deploy that finds it.
 */
function namedAhead(patterns: string[], found: Found[]): Found[] {
  return patterns.flatMap((pattern): Found[] => {
    if (pattern.startsWith("!") || WILDCARD.test(pattern)) return [];
    const path = pattern.replace(/^\/|\/$/g, "").replace(/\\(.)/g, "$1");
    const isElsewhere = !/\/./.test(pattern) && found.some((each) => posix.basename(each.path) === path);
    if (isElsewhere || /(^|\/)\.{0,2}(\/|$)/.test(path)) return [];
    if (pattern.endsWith("/")) return [{ path, kind: "folder" }];
    return posix.basename(path).includes(".") ? [{ path, kind: "file" }] : [];
  });
}

/** The paths that become links into `shared/`. None is inside another, and a database takes its journals along. */
export function pathsToLink(patterns: string[], found: Found[]): SharedPath[] {
  const isShared = sharedMatcher({ shared: patterns });
  const matching = [...found, ...namedAhead(patterns, found)].filter(({ path, kind }) => {
    const database = kind === "folder" ? undefined : databaseOf(path);
    if (database !== undefined && isShared(database, false)) return false;
    return (kind !== "file" && isShared(path, true)) || (kind !== "folder" && isShared(path, false));
  });
  const folders = new Set(matching.flatMap(({ path, kind }) => (kind === "folder" ? [path] : [])));
  return [...new Set(matching.map(({ path }) => path))]
    .filter((path) => !folders.values().some((folder) => folder !== path && isBelow(folder, path)))
    .sort()
    .map((path) => ({ path, isFolder: folders.has(path) }));
}
