import { BridgeError, EXIT } from "../../base/errors.ts";
import { lines, remotePath, type Script, sh } from "../../base/shell.ts";
import { liveFolder } from "../../config/folders.ts";
import { capture } from "../../transport/capture.ts";
import type { Context } from "../../transport/context.ts";

/** Paths are relative to `remote_path`. */
export type RemoteEntry = { path: string; mode?: number; seconds?: number } & (
  | { kind: "file"; size: number }
  | { kind: "link"; target: string }
  | { kind: "folder" }
  | { kind: "other" }
);

const MISSING = 10;
const OUTSIDE = 11;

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

export function inProject({ target }: Context, script: Script): Script {
  return lines(sh`export LC_ALL=C; cd ${liveFolder(target)} || exit 1`, script);
}

export function untrusted(what: string): BridgeError {
  return new BridgeError(`The server sent ${what}. Nothing was changed.`, {
    code: "bad_transfer",
    hint: "Try again. If it happens again, check the server: its tools do not behave as they should.",
  });
}

export function unreadable(stderr: string): BridgeError {
  const cause = stderr.trim().split("\n").slice(0, 5).join("\n") || "it gave no reason";
  return new BridgeError(`The server could not read all of it, so nothing was changed:\n${cause}`, {
    code: "pull_failed",
    hint: "Check the permissions on the server, or pull narrower paths.",
  });
}

const dotted = (path: string): string => (path === "." ? path : `./${path}`);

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

/** All that is at or under `paths` on the server. */
export async function listRemote(context: Context, paths: string[]): Promise<RemoteEntry[]> {
  const { name, remotePath: root } = context.target;
  const script = lines(
    sh`root=$(cd ${remotePath(root)} && pwd -P)`,
    LIST,
    sh`set -- ${paths.map(dotted)}; for path; do check "$path"; done; list "$@"`,
  );
  const { stdout, stderr, exitCode } = await capture(context, inProject(context, script));
  if (exitCode === 0) return parseListing(stdout.toString(), paths);
  const path = stdout.toString().slice(2);
  if (exitCode === MISSING) {
    throw new BridgeError(`${name} has no ${path} under ${root}.`, {
      code: "not_found",
      hint: "Give a file or a folder relative to remote_path. Patterns are not expanded.",
    });
  }
  if (exitCode !== OUTSIDE) throw unreadable(stderr);
  throw new BridgeError(`${path} leads out of ${root} through a symlink on ${name}.`, {
    code: "unsafe_path",
    hint: "Only what is really under remote_path can be pulled.",
    exitCode: EXIT.usage,
  });
}

export const asArguments = (paths: string[]): string => paths.map((path) => `${dotted(path)}\0`).join("");

/** Sets `$sum` to a program that prints a SHA-256 and then the file's name. */
export const SUM: Script = sh`if command -v sha256sum >/dev/null; then sum=sha256sum
elif command -v shasum >/dev/null; then sum='shasum -a 256'
else sum='sha256 -r'; fi`;

/** The SHA-256 of each file that the server could tell. */
export async function remoteDigests(context: Context, paths: string[]): Promise<Map<string, string>> {
  if (paths.length === 0) return new Map();
  const { stdout } = await capture(context, inProject(context, lines(SUM, sh`xargs -0 $sum`)), asArguments(paths));
  const plain = (name: string): string =>
    name.replace(/\\(.)/g, (_, letter) => ({ n: "\n", r: "\r" })[letter as "n"] ?? letter);
  // GNU escapes a name that holds a newline, and marks its row with a backslash. BusyBox prints the name as it is.
  const rows = [...stdout.toString().matchAll(/(\\?)([0-9a-f]{64}) [ *]?\.\/(.*?)\n(?=\\?[0-9a-f]{64} |$)/gs)];
  return new Map(rows.map(([, escaped, digest = "", name = ""]) => [escaped ? plain(name) : name, digest]));
}
