import { lines, REMOTE_STATE, remotePath, type Script, sh } from "../base/shell.ts";
import type { Target } from "../config/types.ts";

/*
 * A job is a private folder on the server, so that any machine can find it:
 *
 *   about      four lines: the format, remote_path, the start time, and the request as JSON
 *   process    the runner's pid, the boot's id and the runner's start time
 *   ending     "stopped" or "timed_out" and the time, once we have begun to end it
 *   exit       the exit code and the time; blanks until then
 *   output.N   a piece of the output, where N less FIRST_PIECE is the offset of its first byte
 *
 * While it runs, the folder also holds its script and its named pipes.
 */

export const FORMAT = "remote-bridge job 1";
/** Gives all pieces' names one length, so that a glob lists them in order. */
export const FIRST_PIECE = 10 ** 15;

const GRACE_SECONDS = 5;
const KEPT_JOBS = 50;
const KEPT_SECONDS = 7 * 86_400;

/** Shell functions for a job's processes, which the runner needs too. */
export const PROCESS_FUNCTIONS: Script = sh`boot=none; [ ! -r /proc/sys/kernel/random/boot_id ] || read -r boot </proc/sys/kernel/random/boot_id
nap() { sleep 0.1 2>/dev/null || sleep 1; }
birth_of() {
  birth=
  if [ -r /proc/self/stat ]; then
    { read -r stat <"/proc/$1/stat"; } 2>/dev/null || return 0
    set -- \${stat##*") "}; [ "$1" = Z ] || birth=\${20}
  else
    set -- $(TZ=UTC LC_ALL=C ps -o lstart= -p "$1" 2>/dev/null); birth=$*
  fi
}
groups_of() {
  if [ -r /proc/self/stat ]; then
    cat /proc/[0-9]*/stat 2>/dev/null |
      awk -v id="$1" '{ sub(/.*\) /, "") } $1 != "Z" && ($3 == id || $4 == id) && !seen[$3]++ && $3 != id { print -$3 }
        END { if (seen[id]) print -id }'
  elif kill -0 "-$1" 2>/dev/null; then echo "-$1"; fi
}
end_processes() {
  kill -TERM $(groups_of "$1") 2>/dev/null
  deadline=$(($(date +%s) + ${GRACE_SECONDS}))
  while left=$(groups_of "$1"); [ -n "$left" ]; do
    [ "$(date +%s)" -le $deadline ] || { kill -KILL $left 2>/dev/null; nap; break; }
    nap
  done
}`;

/**
 * `look` reads the folder `$job`, and fails if it is no job of a format that we know. `is_ours` tells the runner from a
 * later process with its pid. `look` reads `exit` again last, since the job may end while it looks.
 */
const FOLDER_FUNCTIONS = sh`is_ours() { [ "$booted" = "$boot" ] && birth_of "$pid" && [ -n "$birth" ] && [ "$birth" = "$born" ]; }
look() {
  format= code= ended= why= asked= running=
  { { IFS= read -r format && [ "$format" = ${FORMAT} ] && IFS= read -r home && read -r started && IFS= read -r request; } <"$job/about" &&
    read -r pid booted born <"$job/process"; } 2>/dev/null || return 1
  read -r code ended <"$job/exit"
  if [ -z "$code" ] && is_ours; then running=1; else read -r code ended <"$job/exit"; fi
  [ ! -f "$job/ending" ] || read -r why asked <"$job/ending"
  return 0
}
report() {
  restarted=
  if [ "$booted" != "$boot" ] && read -r up rest </proc/uptime; then restarted=$(($(date +%s) - \${up%.*})); fi
  printf '%s\n' "\${job##*/}|$running|$started|$code|\${ended:-$asked}|$why|$restarted|\${now:-$(date +%s)}|$request"
}
prune() {
  now=$(date +%s) kept=0
  for id in $(ls -t "$jobs"); do
    job=$jobs/$id
    if look; then
      [ -z "$running" ] && ! is_ours || continue
      [ "$home" != "$project" ] || kept=$((kept + 1))
      if [ "$home" = "$project" ] && [ $kept -gt ${KEPT_JOBS} ] || [ $((now - \${ended:-$started})) -gt ${KEPT_SECONDS} ]; then rm -rf "$job"; fi
    elif [ -z "$format" ] || [ "$format" = ${FORMAT} ]; then
      find "$job" -prune -mtime +1 -exec rm -rf {} +
    fi
  done
}`;

/** A script that has the functions above, `$jobs` and `$project`. */
export function jobScript(target: Target, ...body: (Script | false | undefined)[]): Script {
  const places = sh`jobs=${REMOTE_STATE}/jobs project=${remotePath(target.remotePath)} now=`;
  return lines(places, PROCESS_FUNCTIONS, FOLDER_FUNCTIONS, ...body);
}
