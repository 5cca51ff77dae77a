import { BridgeError } from "../base/errors.ts";
import { type Script, sh } from "../base/shell.ts";

/** Paths are relative to the folder that was listed. */
export type RemoteEntry = { path: string; mode?: number; seconds?: number } & (
  | { kind: "file"; size: number }
  | { kind: "link"; target: string }
  | { kind: "folder" }
  | { kind: "other" }
);

/** The exit codes of `check`. */
export const MISSING = 10;
export const OUTSIDE = 11;

export const SPECIAL_FILE = "it is a device, a socket or a pipe";

/**
 * A record ends in two slashes, which no path holds, and a link's target follows it up to a NUL. A link that is named
 * is followed if it stays inside. Links inside folders never are, and nothing named `$skip` is entered.
 */
export const LIST: Script = sh`skip=.git
if stat -c %s . >/dev/null 2>&1; then flag=-c format='%s,%a,%Y %n//'; else flag=-f format='%z,%Lp,%m %N//'; fi
check() {
  [ -e "$1" ] || { printf %s "$1"; exit ${MISSING}; }
  if [ -d "$1" ]; then real=$(cd -P "$1" && pwd -P)
  elif [ -L "$1" ]; then real=$(readlink -f "$1")
  else real=$(cd -P "\${1%/*}" && pwd -P); fi || exit 1
  case $real/ in "\${root%/}"/*) ;; *) printf %s "$1"; exit ${OUTSIDE} ;; esac
}
list() {
  find -H "$@" -name "$skip" -prune -o -type f -exec stat -L $flag "f $format" {} + &&
    find -H "$@" -name "$skip" -prune -o -type d -exec stat -L $flag "d $format" {} + &&
    find -H "$@" -name "$skip" -prune -exec printf 'o 0 %s//\n' {} + -o ! -type f ! -type d -exec sh -c '
      for path; do
        if [ -L "$path" ]; then printf "l 0 %s//\n%s\0" "$path" "$(readlink "$path")"
        else printf "o 0 %s//\n" "$path"; fi
      done' sh {} +
}`;

/** Sets `$sum` to a program that prints a SHA-256 and then the file's name. */
export const SUM: Script = sh`if command -v sha256sum >/dev/null; then sum=sha256sum
elif command -v shasum >/dev/null; then sum='shasum -a 256'
else sum='sha256 -r'; fi`;

export function untrusted(what: string): BridgeError {
  return new BridgeError(`The server sent ${what}. Nothing was changed.`, {
    code: "bad_transfer",
    hint: "Try again. If it happens again, check the server: its tools do not behave as they should.",
  });
}

function checkedName(name: string, asked: string[]): string {
  const path = name === "." ? name : name.slice(2);
  const isPlain = name === "." || (name.startsWith("./") && !path.split("/").some((part) => /^\.{0,2}$/.test(part)));
  if (isPlain && asked.some((each) => each === "." || `${path}/`.startsWith(`${each}/`))) return path;
  throw untrusted(`a name that was not asked for (${name.slice(0, 200)})`);
}

export function parseListing(text: string, asked: string[]): RemoteEntry[] {
  const entries = new Map<string, RemoteEntry>();
  const record = /l 0 ([^\0]*?)\/\/\n([^\0]*)\0|([fdo]) (\d{1,15})(?:,([0-7]{1,4}),(-?\d{1,15}))? ([^\0]*?)\/\/\n/y;
  while (record.lastIndex < text.length) {
    const match = record.exec(text);
    if (!match) throw untrusted("a list of files that cannot be read");
    const [, link, target = "", type, size, mode = "777", seconds = 0, name = link ?? ""] = match;
    const path = checkedName(name, asked);
    const stats = { path, mode: Number.parseInt(mode, 8), seconds: Number(seconds) };
    if (type === "f") entries.set(path, { ...stats, kind: "file", size: Number(size) });
    else if (type) entries.set(path, { ...stats, kind: type === "d" ? "folder" : "other" });
    else entries.set(path, asked.includes(path) ? { path, kind: "folder" } : { path, kind: "link", target });
  }
  return [...entries.values()].sort((left, right) => (left.path < right.path ? -1 : 1));
}
