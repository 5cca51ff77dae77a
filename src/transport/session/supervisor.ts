import { type Script, sh } from "../shell.ts";

/** How long a process has between TERM and KILL. */
export const KILL_GRACE_SECONDS = 2;

/** Copies output to the channel, and to nowhere once that has closed: so no SIGPIPE ends a background child. */
const RELAY = sh`relay() {
  trap '' HUP INT QUIT TERM PIPE
  command -v tee >/dev/null && exec tee /dev/null
  exec cat
}`;

const END_GROUP = sh`kill -TERM -$$; sleep ${KILL_GRACE_SECONDS}; kill -KILL -$$`;

/** These read what `scriptInput` writes, and leave the quoted script in `rb_t`. One that arrives in part does not run. */
const READ_HEAD = "read -r rb_shell rb_length rb_s || exit";
/** `dd` may read less than it is asked to, but never more, so the payload is safe. `read` takes the rest. */
const READ = `[ -z "$rb_s" ] || rb_s=$(dd $rb_s 2>/dev/null); IFS= read -r rb_t || exit; rb_t=$rb_s$rb_t`;

const RUN = `eval "rb_s=$rb_t"; set --; eval "unset rb_shell rb_length rb_n rb_s rb_t; $rb_s"`;
const RUN_IN_SH = `rb_n='\n'; ${RUN}`;

/**
 * Hands sh a script in the environment, where other users cannot see it. All is on one line, so that bash's messages
 * count a command's lines from 1. See `FOR_WAITING_BASH`.
 */
const BASH_READER = [
  `${READ_HEAD}; echo >&7; exec 7>&-`,
  `if [ "$rb_length" = 0 ]; then [ "$rb_shell" = bash ] || rb_s=$rb_s exec sh -c "$1"; ${READ}`,
  `else read -rN "$rb_length" rb_t || exit; [ "$rb_shell" = bash ] || rb_t=$rb_t exec sh -c "$2"; fi`,
  `rb_next= rb_n=$'\\n' SECONDS=0; ${RUN} || exit; eval "unset rb_next; $rb_next"`,
].join("; ");

/**
 * An SSH server leaves a command running when its client goes. In both supervisors, a guard finds that out by a mark
 * each second, which then fails. Descriptor 4 is the channel's stdout, and 1 and 5 lead to its stdout and stderr
 * through the relays. The shell's own remarks ("Killed") go nowhere.
 *
 * This one starts no process once a script has come, and none has to end before the channel can. The guard hears on
 * descriptor 7 of the script's start and end. A copy of a coprocess's descriptor outlives `exec` only by way of 2.
 */
export const BASH_SUPERVISOR: Script = sh`${RELAY}
guard() {
  trap '' HUP INT QUIT TERM PIPE
  exec >/dev/null 5>&-; unset TMOUT
  read -r || exit
  while read -rt 1; [ $? -gt 128 ] || { exec 4>&-; exit; }; mark alive >&4; do :; done
  ${END_GROUP}
}
feed() { eval "exec $1>&\${COPROC[1]} \${COPROC[0]}<&- \${COPROC[1]}>&-"; }
exec 4>&1 6>&2 2>/dev/null
trap : HUP INT QUIT TERM
coproc { relay >&6 4>&- 6>&-; }; feed 5; exec 6>&-
coproc { relay >&4 4>&- 5>&-; }; feed 1
coproc { guard; }; feed 7; exec 4>&-
mark ready >&5; mark "ready $$"
(exec bash --norc -c ${BASH_READER} bash ${`${READ}; ${RUN_IN_SH}`} ${RUN_IN_SH} 2>&7 7>&2 2>&5 5>&-)
mark "exit $?"; mark exit >&5
exec >&- 5>&- 7>&-
wait`;

/** For a server without bash 4.2 or later. The guard's marks start on USR2, and end on USR1. */
export const POSIX_SUPERVISOR: Script = sh`${RELAY}
guard() {
  trap '' HUP TERM PIPE
  trap 'kill -KILL $!; wait; exit' USR1
  trap begun=1 USR2
  sleep 3600 >/dev/null 4>&- 5>&- &
  mark ready >&5; mark "ready $$"
  exec >/dev/null 5>&-
  [ -n "\${begun-}" ] || wait $!
  kill -KILL $!
  while sleep 1 4>&- & wait $!; [ $? != 127 ] || exit; mark alive >&4; do :; done
  trap '' USR1
  ${END_GROUP}
}
supervise() {
  trap : HUP INT QUIT TERM
  guard &
  (exec sh -c ${`${READ_HEAD}; kill -USR2 "$1" 2>/dev/null; ${READ}; ${RUN_IN_SH}`} sh $! 2>&5 4>&- 5>&-)
  set -- $?
  kill -USR1 $!
  mark "exit $1"; mark exit >&5
  wait
}
exec 4>&1 6>&2 2>/dev/null
trap : HUP INT QUIT TERM
{ trap : HUP INT QUIT TERM; supervise 5>&1 >&3 3>&- 6>&- | relay >&6 3>&-; } 3>&1 | relay`;
