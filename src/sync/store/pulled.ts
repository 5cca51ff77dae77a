import { writePrivate } from "../../base/files.ts";
import { keyOf, statePath } from "../../base/folders.ts";
import type { Version } from "../version.ts";
import { readNote } from "./notes.ts";

const MOST_PATHS = 100_000;

const fileOf = (root: string): string => statePath("pulled", `${keyOf(root)}.json`);

/** What `pull` last brought to each path of the project. */
export function pulledVersions(root: string): Map<string, Version> {
  return new Map(readNote<{ files: [string, Version][] }>(fileOf(root))?.files);
}

export function notePulled(root: string, versions: [string, Version][]): void {
  const pulled = pulledVersions(root);
  for (const [path, version] of versions) {
    pulled.delete(path);
    pulled.set(path, version);
  }
  writePrivate(fileOf(root), JSON.stringify({ v: 1, files: [...pulled].slice(-MOST_PATHS) }));
}
