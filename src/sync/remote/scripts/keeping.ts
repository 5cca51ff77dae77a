import { lines, type Script, sh } from "../../../base/shell.ts";
import type { FileChange } from "../../model.ts";
import { parentOf } from "../../paths.ts";
import { isFile } from "../../version.ts";
import { inBatches, onPaths } from "./words.ts";

/** For each path, so that a file the server keeps rewriting pushes out no other's backup. */
const BACKUPS_PER_PATH = 10;

/** A hard link costs no room and no time. Where there can be none, such as across file systems, it copies. */
export const KEEP: Script = sh`copy() { into=$1; shift; cp -pP "$@" "$into"; }
keep() {
  into=$1; shift
  ln "$@" "$into" 2>/dev/null && return
  for file; do shift; [ -e "$into/\${file##*/}" ] || set -- "$@" "$file"; done
  copy "$into" "$@"
}`;

/** Saves what the changes replace, by folder under `$store`, and leaves the originals in place. */
export function keepingScript(byFolder: [folder: string, changes: FileChange[]][]): Script {
  const scripts = byFolder.flatMap(([folder, changes]) => {
    const groups = [...Map.groupBy(changes, ({ path }) => parentOf(path))];
    const into = (parent: string): Script => sh`"$store"/${`${folder}/${parent}`}`;
    const paths = (group: FileChange[], files: boolean): string[] =>
      group.filter(({ found }) => isFile(found) === files).map(({ path }) => path);
    return [
      inBatches(
        groups.map(([parent]) => `${folder}/${parent}`),
        (batch) => (batch.length === 1 ? sh`mkdir -p "$store"/${batch}` : sh`(cd "$store"; exec mkdir -p ${batch})`),
      ),
      ...groups.flatMap(([parent, group]) => [
        onPaths(sh`keep ${into(parent)}`, paths(group, true)),
        // BSD's ln would follow a symlink.
        onPaths(sh`copy ${into(parent)}`, paths(group, false)),
      ]),
    ];
  });
  return lines(...scripts);
}

/** Backups are named for their time, so the first match is the oldest. That one stays: it alone may hold what no sync had reset. */
export function pruneBackupsScript(paths: string[]): Script | false {
  return (
    paths.length > 0 &&
    sh`prune() {
  for path; do
    set --
    for copy in "$store"/backups/*/"\${path#./}"; do [ -d "$copy" ] && [ ! -L "$copy" ] || set -- "$@" "$copy"; done
    [ $# -le ${BACKUPS_PER_PATH} ] || { rm -f "$2" && rmdir -p "\${2%/*}"; } 2>/dev/null || :
  done
}
${onPaths(sh`prune`, paths)}`
  );
}
