import { BridgeError } from "../../base/errors.ts";
import { plural } from "../../base/text.ts";
import {
  FOLDER,
  fileVersion,
  hasSameContent,
  isExecutable,
  isFile,
  isLink,
  linkVersion,
  type Version,
} from "../../sync/version.ts";
import type { HashedEntry, Source } from "./source.ts";

export interface CopyChange {
  entry: HashedEntry;
  /** What is there now. */
  found: Version | undefined;
  version: Version;
}

export interface CopyPlan {
  changes: CopyChange[];
  /** Files and links that are there already. */
  unchanged: number;
}

function describe(version: Version): string {
  return version === FOLDER
    ? "a folder"
    : isFile(version)
      ? "a file"
      : isLink(version)
        ? "a symlink"
        : "a special file";
}

/** As with cp, a file that is replaced stays executable. */
function versionOf({ kind, mode, hash, linkTarget = "" }: HashedEntry, found: Version | undefined): Version {
  if (kind !== "file") return kind === "folder" ? FOLDER : linkVersion(linkTarget);
  return fileVersion((mode & 0o100) !== 0 || isExecutable(found), hash);
}

/** Nothing is removed, and nothing gives way to another kind of thing, so no copy is ever written through a symlink. */
export function planCopy(
  { entries }: Pick<Source, "entries">,
  look: (entry: HashedEntry) => { label: string; found: Version | undefined },
): CopyPlan {
  const plan: CopyPlan = { changes: [], unchanged: 0 };
  for (const entry of entries) {
    const { label, found } = look(entry);
    const version = versionOf(entry, found);
    if (found !== undefined && describe(found) !== describe(version)) {
      throw new BridgeError(
        `${label} is ${describe(found)}, where the copy has ${describe(version)}. Nothing was copied.`,
        {
          code: "path_conflict",
          hint: `Move what is in the way, or ${isLink(found) ? "copy to that path by itself" : "name another destination"}.`,
        },
      );
    }
    if (found === FOLDER) continue;
    if (hasSameContent(found, version) && isExecutable(found) === isExecutable(version)) plan.unchanged++;
    else plan.changes.push({ entry, found, version });
  }
  return plan;
}

export function filesOf({ changes }: CopyPlan): HashedEntry[] {
  return changes.flatMap(({ entry }) => (entry.kind === "file" ? entry : []));
}

/** A reason that names its first path and counts the others, or none if there are no paths. */
export function reasonFor(paths: string[], say: (what: string) => string): string[] {
  const [first, ...others] = paths;
  if (first === undefined) return [];
  return [say(others.length > 0 ? `${first} and ${plural(others.length, "other")}` : first)];
}
