import type { Caller } from "../base/caller.ts";
import { keyOf } from "../base/folders.ts";
import { plural } from "../base/text.ts";
import type { BackupKind, FileChange, Plan } from "./model.ts";
import { parentOf } from "./paths.ts";
import { FOLDER } from "./version.ts";

const NAMED_IN_A_WARNING = 5;

/** Files and links, and as `name/` the folders that nothing else in the list stands for. */
function named(changes: FileChange[], isFolder: (change: FileChange) => boolean): string[] {
  const parents = new Set(changes.map(({ path }) => parentOf(path)));
  return changes
    .filter((change) => !isFolder(change) || !parents.has(change.path))
    .map((change) => (isFolder(change) ? `${change.path}/` : change.path));
}

export function sentPaths({ changes }: Plan): string[] {
  return named(
    changes.filter(({ desired }) => desired),
    ({ desired }) => desired?.kind === "folder",
  );
}

/** Only a mirror knows that a folder will be empty, and so go. */
export function removedPaths({ changes }: Plan, isMirror: boolean): string[] {
  const removals = changes.filter(({ desired, found }) => !desired && (isMirror || found !== FOLDER));
  return named(removals, ({ found }) => found === FOLDER);
}

/** What we had sent, and the server has since changed or lost. */
export function repairedPaths({ changes, ledger: { files } }: Plan): string[] {
  const repairs = changes.filter(({ path, desired, found }) => desired && files.has(path) && files.get(path) !== found);
  return named(repairs, ({ desired }) => desired?.kind === "folder");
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

/** Tells of the server's own versions that were saved, or with no `backupFolders` would be. Gives the folders used. */
export function warnOfBackups(
  caller: Caller,
  { changes, ledger }: Plan,
  backupFolders?: Record<BackupKind, string>,
): string[] {
  const paths = (backup: BackupKind, tracked?: boolean): string[] =>
    changes
      .filter(
        (change) => change.backup === backup && (tracked === undefined || ledger.files.has(change.path) === tracked),
      )
      .map(({ path }) => path);
  const [replaced, moved] = backupFolders ? ["Replaced", "Moved"] : ["Would replace", "Would move"];
  warnOf(
    caller,
    paths("backups", true),
    (files) => `${replaced} ${files} changed on the server`,
    backupFolders?.backups,
  );
  warnOf(
    caller,
    paths("backups", false),
    (files) => `${replaced} ${files} that the server already had`,
    backupFolders?.backups,
  );
  warnOf(
    caller,
    paths("displaced"),
    (files) => `${moved} ${files} of the server's out of the way`,
    backupFolders?.displaced,
  );
  return (["backups", "displaced"] as const).flatMap((backup) =>
    backupFolders && paths(backup).length > 0 ? [backupFolders[backup]] : [],
  );
}
