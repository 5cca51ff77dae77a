import { TEMPORARY_PREFIX } from "../../../base/files.ts";
import { lines, type Script, sh } from "../../../base/shell.ts";
import { enclosingSignature, type FileChange, type Plan } from "../../model.ts";
import { parentOf, ROOT, withAncestors } from "../../paths.ts";
import { modeOf, ownerOf, SETGID } from "../../signature.ts";
import { FOLDER, isFile } from "../../version.ts";
import { modeFor } from "../upload/modes.ts";
import { here, inBatches, onPaths } from "./words.ts";

export type LostAccess = Record<"owner" | "group" | "acl", string[]>;

/** Comes with the session. BusyBox's `ls` shows no ACL, so `getfacl` is asked where there is one. */
export const ACCESS: Script = sh`has_acl() {
  if command -v getfacl >/dev/null; then [ -n "$(exec getfacl -sp "$@" 2>/dev/null)" ]; return; fi
  case $nl$(exec ls -ldnq "$@" 2>/dev/null) in *"$nl"??????????+*) ;; *) return 1 ;; esac
}
own() { owner=$1; shift; (cd "$stage/new" && exec chown -hR "$owner" "$@") 2>/dev/null; }`;

/**
 * A folder that is made inside another takes its default ACL and, if that is setgid, its group, which even a user
 * outside that group can get this way. `borrow` moves such a folder into the stage, and the staged files are made
 * again in it: `renew` from the file that they replace, whose ACL `cp -p` carries over, and `inherit` as new ones.
 * The group bits of a mode are an ACL's mask, so they are opened first where there is one.
 */
const REMAKE = sh`hop=$stage/hop
lost() { printf '\0%s\0%s\0' "$1" "\${2#./}" >&2; }
borrow() {
  rm -rf "$hop" "$1"/${TEMPORARY_PREFIX}hop
  mkdir "$1"/${TEMPORARY_PREFIX}hop
  mv "$1"/${TEMPORARY_PREFIX}hop "$hop"
}
renew() {
  mode=$1; shift
  for file; do
    made=$hop/\${file##*/}
    [ -f "$file" ] && [ ! -L "$file" ] || continue
    cp -p "$file" "$made" 2>/dev/null || :
    if [ -f "$made" ] && chmod u+w "$made" && cat "$stage/new/$file" >"$made" && chmod "$mode" "$made"; then
      mv -f "$made" "$stage/new/$file"
    fi
    ! has_acl "$file" || has_acl "$stage/new/$file" || lost acl "$file"
  done
}
inherit() {
  for file; do shift; set -- "$@" "$stage/new/$file"; done
  ! has_acl "$hop" || find "$@" ! -type l -perm -040 -exec chmod g+w {} +
  (umask 0; exec cp -RP "$@" "$hop")
  rm -rf "$@"
  into=\${1%/*}
  for file; do shift; set -- "$@" "$hop/\${file##*/}"; done
  mv "$@" "$into"
}
own_or_tell() {
  own "$@" && return
  shift
  (cd "$stage/new" && exec chgrp -hR "\${owner#*:}" "$@") 2>/dev/null || :
  for file; do
    case $(stat $as %u:%g "$stage/new/$file") in
      *"$owner") ;;
      *":\${owner#*:}") lost owner "$file" ;;
      *) lost group "$file" ;;
    esac
  done
}`;

const pathsOf = (changes: FileChange[]): string[] => changes.map(({ path }) => path);
const replacesFile = ({ found, desired }: FileChange): boolean => isFile(found) && desired?.kind === "file";

/** A replaced file keeps its owner, and a new one gets the group of a setgid folder. Undefined where it has it anyway. */
function wantedOwner({ snapshot }: Plan, change: FileChange, ourselves: string | undefined): string | undefined {
  if (replacesFile(change)) {
    const owner = ownerOf(snapshot.signatures.get(change.path) ?? "");
    return owner === ourselves && !(modeOf(snapshot.root) & SETGID) ? undefined : owner;
  }
  if (parentOf(change.path) === ROOT) return undefined;
  const folder = enclosingSignature(snapshot, change.path);
  return modeOf(folder) & SETGID ? ownerOf(folder).replace(/^\d+/, "") : undefined;
}

function remakeScript(plan: Plan, parent: string, changes: FileChange[]): Script {
  const { replacing = [], added = [] } = Object.groupBy(changes, (each) =>
    replacesFile(each) ? "replacing" : "added",
  );
  const byMode = Map.groupBy(replacing, (change) => modeFor(plan, change).toString(8));
  return lines(
    sh`borrow ${here(parent)}`,
    ...[...byMode].map(([mode, group]) => onPaths(sh`renew ${mode}`, pathsOf(group))),
    onPaths(sh`inherit`, pathsOf(added)),
  );
}

/**
 * Gives the staged files the owner, group and ACL that they should have in their places. Where there is no ACL and
 * `chown` is allowed, that takes one look. `ourselves` is the owner that a new file gets on the server.
 */
export function accessScript(
  plan: Plan,
  ourselves: string | undefined,
  define: (functions: Script) => Script,
): Script | false {
  const exists = (folder: string): boolean => folder === ROOT || plan.snapshot.versions.get(folder) === FOLDER;
  const placed = plan.changes.filter(
    ({ path, desired }) => desired && !desired.source.earlier && exists(parentOf(path)),
  );
  if (placed.length === 0) return false;
  const byParent = Map.groupBy(placed, ({ path }) => parentOf(path));
  const byOwner = [...Map.groupBy(placed, (change) => wantedOwner(plan, change, ourselves))];
  const owning = (command: Script, otherwise: Script): Script[] =>
    byOwner.flatMap(([owner, group]) =>
      owner ? inBatches(pathsOf(group).map(here), (batch) => sh`${command} ${owner} ${batch}${otherwise}`) : [],
    );
  const looked = [...new Set([ROOT, ...byParent.keys(), ...pathsOf(placed.filter(replacesFile))])];
  return lines(
    sh`remake=`,
    inBatches(looked.map(here), (batch) => sh`! has_acl ${batch} || remake=1`),
    ...owning(sh`own`, sh` || remake=1`),
    sh`if [ -n "$remake" ]; then`,
    define(
      lines(
        REMAKE,
        onPaths(sh`still_folders`, [...withAncestors([...byParent.keys()])]),
        ...[...byParent].map(([parent, group]) => remakeScript(plan, parent, group)),
        ...owning(sh`own_or_tell`, sh``),
      ),
    ),
    sh`fi`,
  );
}

/** Takes what `lost` has printed out of a commit's stderr. */
export function readLostAccess(stderr: string): { lost: LostAccess; rest: string } {
  const lost: LostAccess = { owner: [], group: [], acl: [] };
  const rest = stderr.replace(/\0(owner|group|acl)\0([^\0]*)\0/g, (_, kind: keyof LostAccess, path: string) => {
    lost[kind].push(path);
    return "";
  });
  return { lost, rest };
}
