import { TEMPORARY_PREFIX } from "../../../base/files.ts";
import { lines, type Script, sh } from "../../../base/shell.ts";
import { ACCESS } from "./access.ts";
import { CHECKS } from "./checks.ts";
import { KEEP } from "./keeping.ts";
import { GZIP } from "./words.ts";

/** Every program that a sync, or its rollback, may start. Of the names in one list, one is enough. */
export const NEEDED_TOOLS: string[][] = [
  ..."tar gzip stat find xargs dd cat chmod cp cut date head ln ls mkdir mv readlink rm rmdir sleep tail touch"
    .split(" ")
    .map((name) => [name]),
  ["sha256sum", "sha256", "shasum"],
];

/** Inside `remote_path`, so that a rename reaches every file's place and new files get that folder's group and labels. */
const STAGE_PREFIX = `./${TEMPORARY_PREFIX}stage-`;

/**
 * `look` prints each path's signature. Of a folder, `look_at_all` prints the part that its content does not change.
 * `look_last` spares a subshell one process, and fails for a missing path.
 * A name may hold newlines but never `//`, which therefore ends it. BusyBox gives whole seconds for `%.9Z`.
 */
const TOOLS = sh`for tool in stat tar gzip xargs dd; do
  command -v $tool >/dev/null || { echo "$tool is not installed" >&2; exit 127; }
done
if [ -r /proc/self/stat ] || stat -c %f / >/dev/null 2>&1; then
  as=-c short='%f %d %u:%g' long='%s %Y %.9Z' named='%n//' batch='-s 500000'
else
  as=-f short='%Xp %d %u:%g' long='%z %m %Fc' named='%N//' batch=
fi
if command -v sha256sum >/dev/null; then sum=sha256sum
elif command -v sha256 >/dev/null; then sum='sha256 -r'
elif command -v shasum >/dev/null; then sum='shasum -a 256'
else echo 'sha256sum is not installed' >&2; exit 127
fi
long="$short $long $named" short="$short $named"
look() { stat $as "$long" "$@" 2>/dev/null || :; }
look_last() { exec stat $as "$long" "$@" 2>/dev/null; }
look_at_all() {
  xargs -0 stat $as "$short" <"$store/folders" | { xargs -0 $batch stat $as "$long" <"$store/files" || :; exec cat; }
} 2>/dev/null`;

/**
 * `take` reads exactly so many pieces of so many bytes from stdin and no more, which `head -c` does not promise. Not
 * every `dd` has `fullblock`, and that of Rust's coreutils reads ahead, except in a file that it opens by itself.
 */
const RECEIVING = sh`is_exact() { echo ab | { dd bs=1 count=1 "$@" >/dev/null 2>&1; read -r rest; [ "$rest" = b ]; }; }
take() {
  if [ -n "$exact" ] || { is_exact iflag=fullblock && exact=1; }; then
    dd bs="$1" count="$2" iflag=fullblock 2>/dev/null
  elif command -v perl >/dev/null; then
    perl -e '$n = shift; while ($n && ($got = sysread STDIN, $b, $n)) { print $b; $n -= $got }' $(($1 * $2))
  elif is_exact; then
    dd bs=1 count=$(($1 * $2)) 2>/dev/null
  else
    dd if=/dev/stdin bs="$1" count="$2" iflag=fullblock 2>/dev/null
  fi
}
frames() {
  while read -r size pieces; do
    case $size in 0) return ;; abandon) true >"$stage/abandoned"; return ;; esac
    take "$size" "$pieces" || return
  done
}
enter() { [ -z "$missing" ] || { mkdir -p "$place" && cd -P "$place" && missing=; }; }
open_stage() { enter && { [ ! -e "$stage" ] || rm -rf "$stage"; } && mkdir -m 700 "$stage"; }`;

/** Whoever has the lock may clear away what a holder that was killed outright left. */
const CLEAR_STAGES = sh`[ -n "$missing" ] || for left in ${STAGE_PREFIX}*; do [ ! -O "$left" ] || rm -rf "$left"; done`;

/** Prints one digest of the signatures of all that we sent. */
export const DIGEST: Script = sh`[ -n "$missing" ] || look_at_all | $sum`;

const SEE_ROOT = sh`root=$(look_last "$store/ledger" .)`;
/** As `SEE_ROOT` and `DIGEST`, side by side. */
const SEE_ALL = sh`if [ -z "$missing" ] && [ -f "$store/ledger" ]; then
  root=$(look_at_all | { look "$store/ledger" .; exec $sum; })
  digest=\${root##*"$nl"} root=\${root%"$nl"*}
else ${SEE_ROOT}; fi`;

const handshakeScript = (withDigest: boolean): Script => sh`ledger_signature= digest= empty=$missing
${withDigest ? SEE_ALL : SEE_ROOT}
[ ! -f "$store/ledger" ] || ledger_signature=\${root%"$nl"*} root=\${root##*"$nl"}
if [ -z "$missing$ledger_signature" ]; then
  empty=1
  for name in * .[!.]* ..?*; do if [ -e "$name" ] || [ -L "$name" ]; then empty=; break; fi; done
fi
printf '\0%s' "$place" "$home" "$store" "$lock" "$ledger_signature" "$digest" "$empty" "$root"
reply 0`;

/**
 * A shell that sends the handshake, then runs one request a line until its stdin ends. A request starts with `tag`, so that a
 * file's bytes are never taken for one, and a reply ends with it on both outputs. `after` is `run`, unless the request
 * before it failed: that lets a client send a whole sequence without waiting.
 */
export function sessionScript(tag: string, locate: Script, lock: Script | undefined, withDigest = true): Script {
  return lines(
    sh`reply() { printf '\036%s %s\n' ${tag} "$1" >&2; printf '\036%s %s\n' ${tag} "$1"; }
run() { eval "$1"; status=$?; reply $status; }
after() { if [ "$status" = 0 ]; then run "$1"; else reply skipped; fi; }
packed() { request=$(take "$2" 1 | ${GZIP} -dc) || exit 1; "$1" "$request"; }
nl='
' lock= exact= waited= absent= status=0 stage=${STAGE_PREFIX + tag}
cd -P "$HOME" && home=$PWD`,
    TOOLS,
    locate,
    lock &&
      sh`trap 'trap "" HUP INT PIPE TERM; rm -rf "$stage" \${lock:+"$lock"}' EXIT; trap 'exit 1' HUP INT PIPE TERM`,
    lock,
    lock && CLEAR_STAGES,
    handshakeScript(withDigest),
    RECEIVING,
    CHECKS,
    KEEP,
    ACCESS,
    sh`while IFS= read -r request; do
  case $request in "${tag} "*) eval "\${request#* }" ;; *) exit 1 ;; esac
done
exit 0`,
  );
}
