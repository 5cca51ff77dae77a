import { lines, type Script, sh } from "../base/shell.ts";
import type { Target } from "../config/types.ts";
import { FIRST_PIECE, FORMAT, jobScript, PROCESS_FUNCTIONS } from "./folder.ts";
import type { JobRequest } from "./job.ts";

export interface Launch {
  id: string;
  request: JobRequest;
  /** The command, as `commandScript` gives it. */
  script: Script;
  limitSeconds: number | undefined;
}

const PIECE_BYTES = 2 ** 20;
const FULL_PIECES_KEPT = 5;

/**
 * `dd` writes each read at once and returns after a bounded amount, which no other standard tool does. When nothing
 * can be written (a full disk), output is dropped, so that the job neither blocks nor dies. Where it can, `dd` opens the
 * file by itself: that of Rust's coreutils empties a file on its stdout, and holds back a line that has no end yet.
 */
const KEEP_OUTPUT = sh`keep_output() {
  trap '' TERM HUP INT PIPE; umask 077
  start=${FIRST_PIECE} size=0; set --
  append() { dd bs=32768 count=32 of="$piece" oflag=append conv=notrunc; }
  piece=$job/output.$start; append </dev/null || append() { dd bs=32768 count=32 >>"$piece"; }
  while :; do
    piece=$job/output.$start
    if append && grown=$(wc -c <"$piece"); then
      [ $grown -ne $size ] || break
      size=$grown
      [ $size -ge ${PIECE_BYTES} ] || continue
      set -- "$@" "$piece"; start=$((start + size)) size=0
      [ $# -le ${FULL_PIECES_KEPT} ] || { rm -f "$1"; shift; }
    else
      [ $(dd bs=32768 count=32 | wc -c) -gt 0 ] || break
    fi
  done
  kill -USR1 $$
}`;

const KEEP_TIME = sh`keep_time() {
  trap 'kill -KILL $!; exit' USR2
  sleep "$limit" & wait $! || exit
  trap '' TERM USR2
  echo "timed_out $(date +%s)" >"$job/ending"
  end_processes $$
}`;

/** The job's own stdin is open for writing too, so that it sees no end between one `jobs send` and the next. */
const RUN_DETACHED = sh`(exec sh "$job/script" 0<>"$job/input" >&4 2>&4 4>&-); code=$?`;

/**
 * Both streams go to the caller as well as to the log. Descriptor 8 is the caller's lifeline: when it closes with no
 * word, however the caller died, the job ends and leaves nothing.
 */
const RUN_ATTACHED = sh`(trap '' TERM; exec 4>&-; read -r word <&8 || { rm -rf "$job"; end_processes $$; }) &
exec 8<&- 5>"$job/shown.1" 6>"$job/shown.2" 7>"$job/status"
(trap '' TERM PIPE; exec tee "$job/log" <"$job/raw.1" >&5 5>&- 6>&- 7>&-) &
(trap '' TERM PIPE; exec tee "$job/log" <"$job/raw.2" >&6 5>&- 6>&- 7>&-) &
exec 5>&- 6>&-
(exec >"$job/raw.1" 2>"$job/raw.2" 4>&- 7>&-; . "$job/script"); code=$?
echo $code >&7; exec 7>&-`;

/**
 * Leads the job's session. It records the exit once the output is on disk, or after a second if a background child
 * holds the output open. It then stays as long as that child, as the proof that the process group is still the job's.
 * The record overwrites blanks, which takes no room on a full disk.
 */
function runner(attached: boolean): Script {
  return lines(
    sh`job=$1 limit=$2 timer= drained= pause=`,
    PROCESS_FUNCTIONS,
    KEEP_OUTPUT,
    KEEP_TIME,
    sh`trap : TERM HUP INT PIPE
trap 'drained=1; [ -z "$pause" ] || kill -KILL $pause' USR1
birth_of $$; echo "$$ $boot $birth" >"$job/process" || exit
echo started; exec >/dev/null 2>&1
keep_output <"$job/log" &
[ -z "$limit" ] || { keep_time & timer=$!; }
exec 4>"$job/log"`,
    attached ? RUN_ATTACHED : RUN_DETACHED,
    sh`exec 4>&-
[ -z "$timer" ] || kill -USR2 $timer
sleep 1 & pause=$!
if [ -n "$drained" ]; then kill -KILL $pause; else wait $pause; fi; pause=
echo "$code $(date +%s)" 1<>"$job/exit"
until wait; do :; done
cd "$job" && rm -f script input log raw.? shown.? status lifeline`,
  );
}

/**
 * Starts a program in a session of its own and returns. A plain `&` would make it ignore SIGINT for good. The inner
 * setsid forks, since the outer one made it a leader. macOS has no setsid, but it has perl and bash.
 */
export const SET_APART: Script = sh`set_apart() {
  if command -v setsid >/dev/null; then exec setsid setsid "$@"
  elif command -v perl >/dev/null; then exec perl -MPOSIX -e 'fork and exit; setsid; exec @ARGV' "$@"
  else exec bash --norc -c 'set -m; "$@" &' bash "$@"; fi
}`;

/** `start` reads from a pipe, since in ksh93 `$(…)` does not wait for a program that has been set apart. */
function prepare({ id, request, script, limitSeconds }: Launch, pipes: string[], attached: boolean): Script {
  const limit = limitSeconds ? Math.min(Math.ceil(limitSeconds), 2 ** 31 - 1) : "";
  return sh`${SET_APART}
job=$jobs/${id} script=${script.text}
create() (
  umask 077; mkdir -p "$job" && cd "$job" || exit
  mkfifo log ${pipes} &
  printf '%s\n' "$script" >script && printf '%31s\n' '' >exit &&
    printf '%s\n' ${FORMAT} "$project" "$(date +%s)" ${JSON.stringify(request)} >about && wait $!
)
start() {
  (exec 7>&- </dev/null; set_apart sh -c ${runner(attached).text} remote-bridge-job "$job" ${limit}) |
    { read -r said; [ "$said" = started ]; }
}`;
}

/** Prints the new job's report. */
export function detachedScript(target: Target, launch: Launch, precondition: Script): Script {
  return jobScript(
    target,
    sh`(${precondition}) || exit 1`,
    prepare(launch, ["input"], false),
    sh`create && start || { rm -rf "$job"; exit 1; }`,
    sh`look && report && prune 2>/dev/null; exit 0`,
  );
}

/**
 * Behaves as the command itself, and removes the job when that ends. "release" on stdin makes it leave the job running
 * instead. Where no job can be made, as on a full disk, the command still runs, but cannot be let go of.
 *
 * Output that has not ended with the command is either slow or held open by a background child. To tell which, a
 * sentinel is put behind it, and the caller answers "stdout" or "stderr" when that has arrived.
 */
export function attachedScript(target: Target, launch: Launch, token: string): Script {
  return jobScript(
    target,
    prepare(launch, ["raw.1", "raw.2", "shown.1", "shown.2", "status", "lifeline"], true),
    sh`create 2>/dev/null && exec 7<>"$job/lifeline" 8<"$job/lifeline" && start 2>/dev/null ||
  { rm -rf "$job" 2>/dev/null; exec 7>&- 8<&- </dev/null; eval "$script"; }
exec 8<&- 5<"$job/shown.1" 6<"$job/shown.2" 4<"$job/status"
cat <&5 4<&- 5<&- 6<&- 7>&- & stdout=$!
cat <&6 >&2 4<&- 5<&- 6<&- 7>&- & stderr=$!
exec 5<&- 6<&- 3<&0 >/dev/null 2>&1
(
  exec 4<&- 7>&-
  while read -r word <&3; do
    case $word in
      stdout) kill $stdout ;;
      stderr) kill $stderr ;;
      release) echo release 1<>"$job/status" ;;
    esac
  done
  echo 1<>"$job/status"
) & listener=$!
read -r code <&4
case $code in
  release) echo >&7; kill $listener $stdout $stderr; prune; exit 0 ;;
  '') kill $listener; exit 137 ;;
esac
for stream in 1 2; do printf '\377%s\n' ${token} 1<>"$job/raw.$stream"; done
wait $stdout $stderr
kill $listener; echo >&7; rm -rf "$job" || rm -rf "$job"
exit $code`,
  );
}
