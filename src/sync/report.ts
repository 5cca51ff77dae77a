import type { Caller } from "../base/caller.ts";
import { keyOf } from "../base/folders.ts";
import { plural } from "../base/text.ts";
import type { BackupKind, FileChange, Plan } from "./model.ts";
import { parentOf } from "./paths.ts";
import { someOf } from "./plan/danger.ts";
import { FOLDER } from "./version.ts";

const NAMED_IN_A_WARNING = 5;
const NAMED_AS_REMOVED = 20;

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

interface Telling {
  type?: "warning" | "note";
  /** A second line. */
  advice?: string | undefined;
  most?: number;
}

/** Emits one sentence about some paths, if there are any. */
export function warnOf(
  caller: Caller,
  paths: string[],
  sentence: (count: string) => string,
  { type = "warning", advice, most = NAMED_IN_A_WARNING }: Telling = {},
): void {
  if (paths.length === 0) return;
  const list = someOf(paths, most).replaceAll("\n", "\\n");
  caller.emit({ type, message: `${sentence(plural(paths.length, "file"))}: ${list}${advice ? `\n  ${advice}` : ""}` });
}

/** For a command that lists no paths of its own. */
export function noteRemoved(caller: Caller, paths: string[]): void {
  warnOf(caller, paths.toSorted(), (files) => `Removed ${files} from the server`, {
    type: "note",
    most: NAMED_AS_REMOVED,
  });
}

/** Tells of the server's versions that were saved, or with no `backupFolders` would be. Gives the folders used. */
export function warnOfBackups(
  caller: Caller,
  { changes, ledger }: Plan,
  backupFolders?: Record<BackupKind, string>,
): string[] {
  const saved = changes.filter(({ backup }) => backup);
  const causes = Object.groupBy(saved, ({ path, found, desired, backup }) => {
    if (backup === "displaced") return "displaced";
    if (found === ledger.files.get(path)) return "synced";
    return !desired ? "removed" : ledger.files.has(path) ? "edited" : "other";
  });
  const tell = (cause: keyof typeof causes, [did, would]: [string, string], rest: (files: string) => string): void => {
    const folder = backupFolders?.[cause === "displaced" ? "displaced" : "backups"];
    const paths = causes[cause]?.map(({ path }) => path) ?? [];
    warnOf(caller, paths, (files) => `${backupFolders ? did : would} ${rest(files)}`, {
      type: cause === "synced" ? "note" : "warning",
      advice: folder && `Backup on the server: ${folder}`,
    });
  };
  tell("edited", ["Replaced", "Would replace"], (files) => `${files} changed on the server`);
  tell("other", ["Replaced", "Would replace"], (files) => `${files} that the server already had`);
  tell("removed", ["Removed", "Would remove"], (files) => `${files} made or changed on the server`);
  tell("displaced", ["Moved", "Would move"], (files) => `${files} of the server's out of the way`);
  tell("synced", ["Saved", "Would save"], (files) => `${files} that this checkout may have no copy of`);
  return (["backups", "displaced"] as const).flatMap((kind) =>
    backupFolders && saved.some(({ backup }) => backup === kind) ? [backupFolders[kind]] : [],
  );
}
