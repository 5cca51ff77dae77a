import { posix } from "node:path";
import { BridgeError } from "../base/errors.ts";
import { TEMPORARY_PREFIX } from "../base/files.ts";
import { keyOf } from "../base/folders.ts";
import { lines, REMOTE_STATE, remotePath, type Script, sh } from "../base/shell.ts";
import { foldersOf, liveFolder } from "../config/folders.ts";
import type { Target } from "../config/types.ts";
import { sharedMatcher } from "../sync/shared/match.ts";
import { locateScript } from "../transfer/files/locate.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";

export const MOST_ENV_BYTES = 256 * 1024;
const KEPT_BACKUPS = 20;

export interface EnvFile {
  /** Absolute, with symlinks followed. */
  path: string;
  /** Undefined where there is no file yet. */
  bytes: Buffer | undefined;
  checksum: string;
}

/** With `releases`, a release gets the file only through a link, which only a `shared` path has. */
export function reachesApp(target: Target): boolean {
  return target.releases === undefined || sharedMatcher(target)(".env", false);
}

const CHECKSUM = sh`"$([ ! -e "$path" ] || cksum <"$path")"`;
const FAIL = sh`fail() { echo "$1" >&2; exit 1; }`;

/** Until a deploy has moved it to `shared/`, the live folder's own file is the one, and a second would hide it. */
function locate(target: Target): Script {
  const path = posix.join(foldersOf(target).shared, ".env");
  const live = sh`${liveFolder(target)}/.env`;
  const isUnmoved = target.releases !== undefined && reachesApp(target);
  return lines(
    sh`{ ${locateScript(target, /^[/~]/.test(path) ? path : `~/${path}`)}; } >/dev/null`,
    isUnmoved && sh`[ -e ${remotePath(path)} ] || [ ! -f ${live} ] || { locate ${live}; path=$real; }`,
  );
}

function envError(action: string, { name }: Target, stderr: string): BridgeError {
  const cause = stderr.trim().split("\n").at(-1) || "the server gave no reason";
  return new BridgeError(`Cannot ${action} the .env of ${name}: ${cause}.`, {
    code: "env_failed",
    hint: "Nothing was changed. Check who owns the file and its folder, and that the disk has room.",
  });
}

export async function readEnvFile(context: Context): Promise<EnvFile> {
  const script = lines(
    FAIL,
    locate(context.target),
    sh`[ ! -e "$path" ] || [ -f "$path" ] || fail "$path is not a file"
[ ! -e "$path" ] || [ -r "$path" ] || fail "$path is not readable"
above=\${path%/*}; while [ -n "$above" ] && [ ! -e "$above" ]; do above=\${above%/*}; done
[ -x "$above/" ] || fail "$above cannot be entered"
printf '%s\000%s\000' "$path" ${CHECKSUM}
[ ! -e "$path" ] || head -c ${MOST_ENV_BYTES + 1} "$path"`,
  );
  const { exitCode, stdout, stderr } = await capture(context, script);
  if (exitCode !== 0) throw envError("read", context.target, stderr);
  const pathEnd = stdout.indexOf(0);
  const sumEnd = stdout.indexOf(0, pathEnd + 1);
  const [checksum, bytes] = [stdout.toString("utf8", pathEnd + 1, sumEnd), stdout.subarray(sumEnd + 1)];
  if (bytes.length > MOST_ENV_BYTES) {
    throw envError("read", context.target, `it is larger than ${MOST_ENV_BYTES / 1024} kB`);
  }
  return { path: stdout.toString("utf8", 0, pathEnd), bytes: checksum || bytes.length ? bytes : undefined, checksum };
}

/** The new file starts as a copy of the old, and so has its mode and ACL. With another owner, the app could lose it. */
const COPY_ACCESS = sh`owner_of() { set -- $(ls -ldn "$1"); echo "$3:$4"; }
cp -p "$path" "$new" 2>/dev/null || [ -f "$new" ] || fail "\${path%/*} is not writable"
[ "$(owner_of "$new")" = "$(owner_of "$path")" ] || fail "$path belongs to another user or group, which a new file could not keep"
[ -w "$new" ] || { chmod u+w "$new"; locked=1; }`;

/** Replaces the file, unless it has changed since `read`. The content travels on stdin. Gives the backup's path. */
export async function writeEnvFile(context: Context, read: EnvFile, content: Buffer): Promise<string | undefined> {
  const id = crypto.randomUUID().slice(0, 8);
  const name = `${new Date().toISOString().replace(/[-:]/g, "")}-${id}`;
  const script = lines(
    FAIL,
    sh`path=${read.path} backups=${REMOTE_STATE}/env/${keyOf(read.path)} locked=
new=\${path%/*}/${TEMPORARY_PREFIX + id}
mkdir -p "\${path%/*}/" || exit
trap 'rm -f "$new"' EXIT; trap 'exit 1' HUP INT TERM PIPE; umask 077`,
    read.bytes && COPY_ACCESS,
    sh`cat >"$new" || exit
[ $(wc -c <"$new") -eq ${content.length} ] || fail 'the new content arrived in part'
[ -z "$locked" ] || chmod u-w "$new"`,
    read.bytes && sh`mkdir -p "$backups" && cat "$path" >"$backups"/${name} || exit`,
    sh`[ ${CHECKSUM} = ${read.checksum} ] || fail 'someone else changed it meanwhile'
mv -f "$new" "$path" || exit`,
    read.bytes &&
      sh`printf %s "$backups"/${name}
set -- "$backups"/*; while [ $# -gt ${KEPT_BACKUPS} ]; do rm -f "$1"; shift; done`,
  );
  const { exitCode, stdout, stderr } = await capture(context, script, content);
  if (exitCode !== 0) throw envError("write", context.target, stderr);
  return stdout.toString() || undefined;
}
