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

/** Reads what `scriptInput` writes after its first line. A script that arrives in part does not run at all. */
const RUN = `eval "unset rb_n rb_s rb_t; $rb_s"`;
const READ = `IFS= read -r rb_s || exit; eval "$rb_s"; ${RUN}`;
const SH_READER = `rb_n='\n'; ${READ}`;

/** Takes the quoted script from the environment, where other users cannot see it. */
const HANDED_READER = `rb_n='\n'; eval "rb_s=$rb_t"; ${RUN}`;

/**
 * The first line is `bash` (see `FOR_WAITING_BASH`), empty, or the length of a script that bash can read at one go for
 * sh. All is on one line, so that bash's messages count a command's lines from 1.
 */
const BASH_READER = [
  "read -r rb_s || exit; echo >&7; exec 7>&-",
  `case $rb_s in '') exec sh -c "$1" ;; [0-9]*) read -r && read -rN "$rb_s" rb_t && export rb_t && exec sh -c "$2"; exit ;; esac`,
  `set --; rb_next= rb_n=$'\\n' SECONDS=0; ${READ} || exit; eval "unset rb_next; $rb_next"`,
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
  exec >/dev/null 5>&-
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
(exec bash --norc -c ${BASH_READER} bash ${SH_READER} ${HANDED_READER} 2>&7 7>&2 2>&5 5>&-)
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
  (exec sh -c ${`read -r rb_s || exit; kill -USR2 "$1" 2>/dev/null; set --; ${SH_READER}`} sh $! 2>&5 4>&- 5>&-)
  set -- $?
  kill -USR1 $!
  mark "exit $1"; mark exit >&5
  wait
}
exec 4>&1 6>&2 2>/dev/null
trap : HUP INT QUIT TERM
{ trap : HUP INT QUIT TERM; supervise 5>&1 >&3 3>&- 6>&- | relay >&6 3>&-; } 3>&1 | relay`;
