import type { Caller } from "../base/caller.ts";
import { keyOf } from "../base/folders.ts";
import { plural } from "../base/text.ts";
import { parentOf } from "./paths.ts";
import type { Change, Plan, Shelf } from "./plan.ts";
import { FOLDER } from "./version.ts";

const NAMED_IN_A_WARNING = 5;

/** Files and links, and as `name/` the folders that nothing else in the list stands for. */
function named(changes: Change[], isFolder: (change: Change) => boolean): string[] {
  const parents = new Set(changes.map(({ path }) => parentOf(path)));
  return changes
    .filter((change) => !isFolder(change) || !parents.has(change.path))
    .map((change) => (isFolder(change) ? `${change.path}/` : change.path));
}

export function sentPaths({ changes }: Plan): string[] {
  return named(
    changes.filter(({ wish }) => wish),
    ({ wish }) => wish?.kind === "folder",
  );
}

/** Only a mirror knows that a folder will be empty, and so go. */
export function removedPaths({ changes }: Plan, isMirror: boolean): string[] {
  const removals = changes.filter(({ wish, found }) => !wish && (isMirror || found !== FOLDER));
  return named(removals, ({ found }) => found === FOLDER);
}

/** What we had sent, and the server has since changed or lost. */
export function repairedPaths({ changes, ledger: { files } }: Plan): string[] {
  const repairs = changes.filter(({ path, wish, found }) => wish && files.has(path) && files.get(path) !== found);
  return named(repairs, ({ wish }) => wish?.kind === "folder");
}

/** The first lines of a long list. The key of the rest makes a yes cover this list and no other. */
export function abridged(lines: string[], most: number): string[] {
  const rest = lines.slice(most);
  return rest.length > 1
    ? [...lines.slice(0, most), `... and ${rest.length} more (${keyOf(rest).slice(0, 8)})`]
    : lines;
}

export function warnOf(caller: Caller, paths: string[], sentence: (count: string) => string, where?: string): void {
  if (paths.length === 0) return;
  const more = paths.length - NAMED_IN_A_WARNING;
  const names = paths.slice(0, NAMED_IN_A_WARNING).map((path) => path.replaceAll("\n", "\\n"));
  const list = names.join(", ") + (more > 0 ? ` and ${more} more` : "");
  const message = `${sentence(plural(paths.length, "file"))}: ${list}${where ? `\n  Backup on the server: ${where}` : ""}`;
  caller.emit({ type: "warning", message });
}

/** Tells of the server's own versions that were saved, or with no `shelves` would be. Gives the folders used. */
export function warnOfBackups(caller: Caller, { changes, ledger }: Plan, shelves?: Record<Shelf, string>): string[] {
  const paths = (shelf: Shelf, tracked?: boolean): string[] =>
    changes
      .filter(
        (change) => change.shelf === shelf && (tracked === undefined || ledger.files.has(change.path) === tracked),
      )
      .map(({ path }) => path);
  const [replaced, moved] = shelves ? ["Replaced", "Moved"] : ["Would replace", "Would move"];
  warnOf(caller, paths("backups", true), (files) => `${replaced} ${files} changed on the server`, shelves?.backups);
  warnOf(
    caller,
    paths("backups", false),
    (files) => `${replaced} ${files} that the server already had`,
    shelves?.backups,
  );
  warnOf(caller, paths("displaced"), (files) => `${moved} ${files} of the server's out of the way`, shelves?.displaced);
  return (["backups", "displaced"] as const).flatMap((shelf) =>
    shelves && paths(shelf).length > 0 ? [shelves[shelf]] : [],
  );
}
