import { lines, sh } from "../../base/shell.ts";
import type { FileChange } from "../model.ts";
import { contentOf, FOLDER, isLink } from "../version.ts";
import type { RemoteFolder } from "./remote-folder.ts";
import { onPaths } from "./scripts/words.ts";
import { isPlainName } from "./stat.ts";

/** The paths whose kept copy is gone, or is not what the ledger says. A hard link changes with its other names. */
export async function damagedCopies({ session }: RemoteFolder, changes: FileChange[]): Promise<Set<string>> {
  const copies = changes.flatMap(({ path, desired }) => {
    const earlier = desired?.source.earlier;
    return earlier && earlier.version !== FOLDER
      ? { path, version: earlier.version, file: `${earlier.kept}/${path}` }
      : [];
  });
  if (copies.length === 0) return new Set();
  const { plain = [], others = [] } = Object.groupBy(copies, ({ path, version }) =>
    isPlainName(path) && !isLink(version) ? "plain" : "others",
  );
  const script = lines(
    onPaths(
      sh`$sum`,
      plain.map(({ file }) => file),
    ),
    ...others.map(
      ({ file, version }) => sh`printf '\0'; ${isLink(version) ? sh`readlink` : sh`$sum <`} ${`./${file}`}`,
    ),
  );
  const reply = await session.ask(sh`(cd "$store/kept" || exit 0; ${script}
:) 2>/dev/null`);
  const [hashes = "", ...answers] = reply.toString().split("\0");
  const contents = new Map(
    hashes.matchAll(/^([0-9a-f]{64}) [ *]?\.\/([^\n]*)/gm).map(([, hash, file]) => [file, hash]),
  );
  for (const [index, { file, version }] of others.entries()) {
    contents.set(file, isLink(version) ? answers[index]?.replace(/\n$/, "") : answers[index]?.slice(0, 64));
  }
  // A version that was never hashed can only be checked for being there.
  const isWhole = ({ file, version }: (typeof copies)[number]): boolean =>
    !!contents.get(file) && [contents.get(file), ""].includes(contentOf(version));
  return new Set(copies.filter((copy) => !isWhole(copy)).map(({ path }) => path));
}
