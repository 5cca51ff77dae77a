import { lines, type Script, sh } from "../../base/shell.ts";
import { journalsOf } from "../../sync/shared/kinds.ts";
import type { SharedPath } from "./shared-paths.ts";
import { FIND_LIVE } from "./survey.ts";

/**
 * `adopt` moves the live folder's own copy into `shared/`, and leaves a link, so that the running app loses nothing. A file
 * is never missing meanwhile, and keeps its inode, as its journals do. What cannot be moved out of a folder that was
 * deployed in place, such as a mount, is linked to where it is.
 */
const ADOPT = sh`exists() { [ -e "$1" ] || [ -L "$1" ]; }
adopt() {
  own=$live/$path
  [ -n "$live" ] && [ -e "$own" ] && [ ! "$own" -ef "$shared" ] || return 0
  if exists "$shared" && ! { [ -d "$own" ] && [ ! -L "$shared" ] && rmdir "$shared" 2>/dev/null; }; then
    printf 'c%s\0' "$path"
  elif [ -L "$own" ]; then
    ln -s "$(readlink -f "$own")" "$shared"
  elif [ -f "$own" ] && ln "$own" "$shared" 2>/dev/null; then
    for ending in ${journalsOf("")}; do [ ! -f "$own$ending" ] || ln -f "$own$ending" "$shared$ending"; done
    ln -sf "$shared" "$own.link-$$"; mv -f "$own.link-$$" "$own"
  elif mv "$own" "$shared" 2>/dev/null; then
    ln -s "$shared" "$own"
  elif [ "$live" = "$root" ] && ! exists "$shared"; then
    ln -s "$own" "$shared"
  else
    echo "$own cannot be moved to $shared" >&2; exit 1
  fi
}`;

/** The project's files go into `shared/` only where that lacks them. */
const SEED = sh`seed() {
  if [ -L "$own" ]; then return 0
  elif ! exists "$shared"; then [ ! -e "$own" ] || mv "$own" "$shared"
  elif [ -d "$own" ] && [ -d "$shared" ] && [ ! -s "$made" ]; then
    (cd "$own" && find . -mindepth 1 -exec sh -c 'for name; do
      [ -e "$0/$name" ] || [ -L "$0/$name" ] || if [ -d "$name" ]; then mkdir "$0/$name"; else cp -pP "$name" "$0/$name"; fi
    done; :' "$shared" {} +) 2>/dev/null
  fi
}`;

/** A release that has been live may hold the app's own data there, which is put aside. A new one holds only a copy. */
const SHARE = sh`share() {
  path=$1 shared=$root/shared/$1 into=$release/$1
  into=\${into%/*}
  mkdir -p "\${shared%/*}" "$into"
  adopt
  [ "$(cd -P "$into" && pwd)" = "$into" ] || { printf 'l%s\0' "$path"; return; }
  own=$release/$path
  seed
  exists "$shared" || [ "$2" != folder ] || mkdir "$shared"
  [ ! "$own" -ef "$shared" ] || [ ! -L "$own" ] || return 0
  if [ -s "$made" ] && [ -e "$own" ] && [ ! -L "$own" ]; then
    aside=$store/rescued/\${release##*/}/$path
    mkdir -p "\${aside%/*}"; mv "$own" "$aside"
  fi
  rm -rf "$own"; ln -s "$3" "$own"
}`;

/** Prints `c` and a path where the live folder and `shared/` each have their own, and `l` where a link is in the way. */
export function linkScript(link: string, paths: SharedPath[]): Script {
  const calls = paths.map(({ path, isFolder }) => {
    const up = "../".repeat(path.split("/").length + 1);
    return sh`share ${path} ${isFolder ? "folder" : "file"} ${`${up}shared/${path}`}`;
  });
  const places = sh`root=$(cd -P "$root" && pwd); release=$(cd -P "$root"/${link} && pwd); made=$state/made/\${release##*/}`;
  return lines(places, FIND_LIVE, ADOPT, SEED, SHARE, ...calls);
}
