import { lines, type Script, sh } from "../../base/shell.ts";

/** How long a process has between TERM and KILL. */
export const KILL_GRACE_SECONDS = 2;

/** Copies output to the channel, and to nowhere once that has closed: so no SIGPIPE ends a background child. */
const RELAY = sh`relay() {
  trap '' HUP INT QUIT TERM PIPE
  command -v tee >/dev/null && exec tee /dev/null
  exec cat
}`;

const END_GROUP = sh`kill -TERM -$$; sleep ${KILL_GRACE_SECONDS}; kill -KILL -$$`;

// Reading what `scriptInput` writes. Steps are joined on one line, so that a shell's messages count a command's lines
// from 1. A script that arrives in part does not run.

const steps = (...texts: string[]): string => texts.join("; ");

export const EXIT_WITHDRAWN = 255;
export const WITHDRAWN_PREFIX = ".remote-bridge-withdrawn-";

/**
 * Until a script begins to arrive, URG makes the reader stand down, and leave a file with the session's token as the
 * proof. To anything else in the group, that signal means nothing.
 */
const readHeader = (token: string): string =>
  steps(
    `trap 'true >"$HOME/${WITHDRAWN_PREFIX}${token}"; exit ${EXIT_WITHDRAWN}' URG`,
    "read -r rb_shell rb_length rb_blocks || exit",
    "trap - URG",
  );
/** That of Rust's coreutils reads ahead, and would take the start of the script's input. */
const DD_READS_AHEAD = `echo ab | { dd bs=1 count=1 >/dev/null 2>&1; read -r rb_blocks; [ "$rb_blocks" != b ]; }`;
/** `dd` may read less than it is asked to. `read` takes the rest. */
const READ_SCRIPT = steps(
  `[ -z "$rb_blocks" ] || rb_blocks=$(${DD_READS_AHEAD} || exec dd $rb_blocks 2>/dev/null)`,
  "IFS= read -r rb_quoted || exit",
  "rb_quoted=$rb_blocks$rb_quoted",
);
const RUN_SCRIPT = steps(
  `eval "rb_script=$rb_quoted"`,
  "set --",
  `eval "unset rb_shell rb_length rb_blocks rb_nl rb_quoted rb_script; $rb_script"`,
);
const RUN_IN_SH = steps("rb_nl='\n'", RUN_SCRIPT);

const TELL_GUARD = steps("echo >&7", "exec 7>&-");
/** A script for sh goes there in the environment, where other users cannot see it. $1 and $2 are what sh runs then. */
const READ_LONG = steps(`[ "$rb_shell" = bash ] || rb_blocks=$rb_blocks exec sh -c "$1"`, READ_SCRIPT);
const READ_SHORT = steps(
  `read -rN "$rb_length" rb_quoted || exit`,
  `[ "$rb_shell" = bash ] || rb_quoted=$rb_quoted exec sh -c "$2"`,
);
/** See `FOR_WAITING_BASH`. */
const RUN_IN_BASH = steps(`rb_next= rb_nl=$'\\n' SECONDS=0`, `${RUN_SCRIPT} || exit`, `eval "unset rb_next; $rb_next"`);
const BASH_READER = steps(
  readHeader("$3"),
  TELL_GUARD,
  `if [ "$rb_length" = 0 ]; then ${READ_LONG}; else ${READ_SHORT}; fi`,
  RUN_IN_BASH,
);
const POSIX_READER = steps(readHeader("$2"), `kill -USR2 "$1" 2>/dev/null`, READ_SCRIPT, RUN_IN_SH);

// An SSH server leaves a command running when its client goes. In both supervisors, a guard finds that out by sending a
// sentinel each second, which then fails. Descriptor 4 is the channel's stdout, and 1 and 5 lead to its stdout and
// stderr through the relays.

/** How long a script that has asked for it goes on without a client. */
export const OUTLIVE_SECONDS = 300;
/** A script asks with this. Another CONT to its process group starts the time anew. */
export const OUTLIVE_CLIENT: Script = sh`kill -CONT 0`;
const GRANT_TIME = sh`granted=0; trap granted=${OUTLIVE_SECONDS} CONT`;
const IS_WANTED = sh`sentinel alive >&4 || [ $((granted -= 1)) -gt 0 ]`;

/** The shell's own remarks, such as "Killed", go nowhere. */
const KEEP_OUTPUTS = sh`exec 4>&1 6>&2 2>/dev/null`;
const OUTLIVE_SIGNALS = sh`trap : HUP INT QUIT TERM`;
const SAY_READY = sh`sentinel ready >&5; sentinel "ready $$"`;

/** It hears of the script's start by a line on its stdin, and of the end when that closes. */
const BASH_GUARD = sh`guard() {
  trap '' HUP INT QUIT TERM PIPE
  ${GRANT_TIME}
  exec >/dev/null 5>&-; unset TMOUT
  read -r || exit
  while read -rt 1; [ $? -gt 128 ] || { exec 4>&-; exit; }; ${IS_WANTED}; do :; done
  ${END_GROUP}
}`;
/** Points a descriptor at the latest coprocess. */
const FEED = sh`feed() { eval "exec $1>&\${COPROC[1]} \${COPROC[0]}<&- \${COPROC[1]}>&-"; }`;
const START_STDERR_RELAY = sh`coproc { relay >&6 4>&- 6>&-; }; feed 5; exec 6>&-`;
const START_STDOUT_RELAY = sh`coproc { relay >&4 4>&- 5>&-; }; feed 1`;
const START_GUARD = sh`coproc { guard; }; feed 7; exec 4>&-`;
/** A copy of a coprocess's descriptor outlives `exec` only by way of 2. */
const AWAIT_SCRIPT = sh`(exec bash --norc -c ${BASH_READER} bash ${steps(READ_SCRIPT, RUN_IN_SH)} ${RUN_IN_SH} "$rb_token" 2>&7 7>&2 2>&5 5>&-)`;
const SAY_EXIT = sh`sentinel "exit $?"; sentinel exit >&5`;
const DRAIN = sh`exec >&- 5>&- 7>&-; wait`;

/**
 * Starts no process once a script has come, and none has to end before the channel can. That is why it stands beside
 * the POSIX one: see docs/performance.md.
 */
export const BASH_SUPERVISOR: Script = lines(
  RELAY,
  BASH_GUARD,
  FEED,
  KEEP_OUTPUTS,
  OUTLIVE_SIGNALS,
  START_STDERR_RELAY,
  START_STDOUT_RELAY,
  START_GUARD,
  SAY_READY,
  AWAIT_SCRIPT,
  SAY_EXIT,
  DRAIN,
);

/** It hears of the script's start by USR2, and of the end by USR1. It says "ready" itself, once its traps are set. */
const POSIX_GUARD = sh`guard() {
  trap '' HUP TERM PIPE
  trap 'kill -KILL $!; wait; exit' USR1
  trap begun=1 USR2
  ${GRANT_TIME}
  sleep 3600 >/dev/null 4>&- 5>&- &
  ${SAY_READY}
  exec >/dev/null 5>&-
  [ -n "\${begun-}" ] || wait $!
  kill -KILL $!
  while sleep 1 4>&- & wait $!; [ $? != 127 ] || exit; ${IS_WANTED}; do :; done
  trap '' USR1
  ${END_GROUP}
}`;
const SUPERVISE = sh`supervise() {
  ${OUTLIVE_SIGNALS}
  guard &
  (exec sh -c ${POSIX_READER} sh $! "$rb_token" 2>&5 4>&- 5>&-)
  set -- $?
  kill -USR1 $!
  sentinel "exit $1"; sentinel exit >&5
  wait
}`;
const THROUGH_RELAYS = sh`{ ${OUTLIVE_SIGNALS}; supervise 5>&1 >&3 3>&- 6>&- | relay >&6 3>&-; } 3>&1 | relay`;

/** For a server without bash 4.2 or later. */
export const POSIX_SUPERVISOR: Script = lines(
  RELAY,
  POSIX_GUARD,
  SUPERVISE,
  KEEP_OUTPUTS,
  OUTLIVE_SIGNALS,
  THROUGH_RELAYS,
);
