import { dirname, join, relative, sep } from "node:path";
import { contentOf, isLink, type Version } from "../version.ts";
import { fieldsOf, git } from "./git.ts";
import { repositoryAround } from "./ignore/git-rules.ts";

const MOST_COMMITS = 500;
/** With more paths than this, the log is read whole. */
const MOST_NAMED = 200;
const MOST_BLOB_BYTES = 100_000_000;
const LARGEST_POINTER = 200;
const NO_BLOB = /^0+$/;

/** A version that the server has. Undefined stands for the path's removal. */
export interface Sought {
  path: string;
  version: Version | undefined;
  size: number | undefined;
}

/** The blobs that each path has held up to HEAD, with zeros for its removal. */
function blobsByPath(top: string, paths: string[]): Map<string, Set<string>> {
  const log = ["log", `-${MOST_COMMITS}`, "--format=", "--raw", "-z", "-m", "--root", "--no-abbrev", "--no-renames"];
  const named = paths.length > MOST_NAMED ? [] : paths;
  const fields = fieldsOf(git(top, [...log, "--full-history", "--no-show-signature", "HEAD", "--", ...named]));
  const blobs = new Map(paths.map((path) => [path, new Set<string>()]));
  for (let at = 0; at + 1 < fields.length; at += 2)
    blobs.get(fields[at + 1] ?? "")?.add(fields[at]?.split(" ")[3] ?? "");
  return blobs;
}

function sizesOf(top: string, ids: string[]): Map<string, number> {
  const lines = git(top, ["cat-file", "--batch-check"], `${ids.join("\n")}\n`)?.toString() ?? "";
  return new Map(lines.matchAll(/^(\w+) blob (\d+)$/gm).map(([, id = "", size]) => [id, Number(size)]));
}

/** What each blob may stand for in a version: its hash, a link's target, or the hash in an LFS pointer. */
function contentsOf(top: string, ids: string[], sizes: Map<string, number>): Map<string, string[]> {
  let total = 0;
  const fitting = ids.filter((id) => {
    total += sizes.get(id) ?? 0;
    return total <= MOST_BLOB_BYTES;
  });
  const output = git(top, ["cat-file", "--batch"], `${fitting.join("\n")}\n`);
  const contents = new Map<string, string[]>();
  let end = -1;
  for (const id of output ? fitting : []) {
    const start = (output as Buffer).indexOf("\n", end + 1) + 1;
    end = start + (sizes.get(id) ?? 0);
    const blob = (output as Buffer).subarray(start, end);
    const text = blob.toString("utf8", 0, 4096);
    contents.set(id, [Bun.SHA256.hash(blob, "hex"), text, /^oid sha256:(\w{64})$/m.exec(text)?.[1] ?? text]);
  }
  return contents;
}

function seenIn(top: string, sought: (Sought & { name: string })[]): string[] {
  const blobs = blobsByPath(
    top,
    sought.map(({ name }) => name),
  );
  const sizes = sizesOf(top, [...new Set([...blobs.values()].flatMap((ids) => [...ids]))]);
  const candidatesOf = ({ name, version, size }: (typeof sought)[number]): string[] =>
    [...(blobs.get(name) ?? [])].filter((id) => {
      const blobSize = sizes.get(id);
      if (version === undefined || blobSize === undefined) return false;
      return size === undefined || isLink(version) || blobSize === size || blobSize <= LARGEST_POINTER;
    });
  const contents = contentsOf(top, [...new Set(sought.flatMap(candidatesOf))], sizes);
  const isSeen = (each: (typeof sought)[number]): boolean => {
    const { name, version } = each;
    if (version === undefined) return [...(blobs.get(name) ?? [])].some((id) => NO_BLOB.test(id));
    return candidatesOf(each).some((id) => contents.get(id)?.includes(contentOf(version)));
  };
  return sought.filter(isSeen).map(({ path }) => path);
}

/** The paths that held the sought version in a commit that this checkout descends from. */
export function seenInGit(root: string, sought: Sought[]): string[] {
  const byRepository = Map.groupBy(sought, ({ path }) => repositoryAround(dirname(join(root, path))));
  return [...byRepository].flatMap(([top, group]) => {
    const nameOf = (path: string): string => relative(top ?? "", join(root, path)).replaceAll(sep, "/");
    return top === undefined
      ? []
      : seenIn(
          top,
          group.map((each) => ({ ...each, name: nameOf(each.path) })),
        );
  });
}
