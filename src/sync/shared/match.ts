import { literalPattern } from "../../base/folders.ts";
import type { Target } from "../../config/types.ts";
import { linesOfPatterns, Rules, toByteString } from "../local/ignore/rules.ts";
import { databaseOf } from "./kinds.ts";

/** Takes a path relative to the project, with `/` between names. */
export type IsShared = (path: string, isFolder: boolean) => boolean;

/** Whether a target's `shared` names a path, a folder above it, or the database that it is a journal of. */
export function sharedMatcher({ shared }: Pick<Target, "shared">): IsShared {
  if (shared.length === 0) return () => false;
  let rules: Rules | undefined;
  const matches: IsShared = (path, isFolder) => {
    rules ??= Rules.of(linesOfPatterns(shared));
    return rules.verdict(toByteString(path), isFolder) === true;
  };
  return (path, isFolder) => {
    const database = isFolder ? undefined : databaseOf(path);
    return matches(path, isFolder) || (database !== undefined && matches(database, false));
  };
}

/** The entry for `shared` that names this path and no other. */
export function sharedPattern(path: string): string {
  const pattern = literalPattern(path);
  return /^[^#!].*\/./.test(path) ? pattern.slice(1) : pattern;
}
