import { lines, REMOTE_STATE, type Script, sh } from "../base/shell.ts";

/*
 * On the server the password is only ever in a pipe or an unexported variable. It waits in the pipe on descriptor 9,
 * which passes through whatever detaches a command, until a shell beside the command takes it out. That shell gives it
 * to sudo's askpass program through a FIFO, for as long as the command runs.
 */

/** `printf` is a program to some Korn shells, and its arguments would show. */
export const SAY: Script = sh`case $(command -v printf) in
  /*) rb_say() { print -r -- "$1"; } ;;
  *) rb_say() { printf '%s\n' "$1"; } ;;
esac`;

export const READ_PASSWORD: Script = sh`unset rb_secret; IFS= read -r rb_secret`;

/** Not by `exec`, whose descriptors a Korn shell keeps from the programs that it starts. */
function onDescriptor(password: Script, script: Script): Script {
  return sh`${SAY}
{ rb_say ${password} | (unset rb_secret
${script}
) 9<&0 <&8 8<&-; } 8<&0`;
}

export function passwordFromInput(script: Script): Script {
  return lines(sh`${READ_PASSWORD} || exit 1`, onDescriptor(sh`"$rb_secret"`, script));
}

export function passwordFromText(script: Script, password: string): Script {
  return onDescriptor(sh`${password}`, script);
}

/**
 * A second question from one sudo process means that the answer was wrong. From then on, nobody gets it. The look at
 * the parent only stops an accident: any process of this user could do what this script does.
 */
const ASKPASS = sh`#!/bin/sh
here=\${0%/*}; read -r wrong <"$here/wrong"
if [ -r /proc/$PPID/comm ]; then read -r parent </proc/$PPID/comm; case $parent in sudo*) ;; *) exit 1 ;; esac; fi
[ ! -p "$here/$PPID" ] || : >"$wrong"
[ ! -e "$wrong" ] || { echo 'remote-bridge: sudo did not accept the password, and it is not tried again' >&2; exit 1; }
mkfifo -m 600 "$here/$PPID" && exec 3<>"$here/$PPID" && echo "$PPID" >"$here/ask" && exec head -n 1 <&3`;

/** Adds -A, unless an option already says where the password comes from, or does not go with it. */
const SHIM = sh`#!/bin/sh
here=\${0%/bin/sudo}; read -r real <"$here/real"; rm -f "$here/$$"; skip=
for word; do
  [ -z "$skip" ] || { skip=; continue; }
  case $word in
    --stdin | --askpass | --non-interactive | --remove-timestamp | --version | --help) exec "$real" "$@" ;;
    -[ugpCDRrtTU] | --user | --group | --prompt | --chdir) skip=1 ;;
    --) break ;;
    --* | -[ugp]*) ;;
    -*[SAnKVh]*) exec "$real" "$@" ;;
    -*) ;;
    *) break ;;
  esac
done
exec "$real" -A "$@"`;

/** Never in /tmp: a daemon keeps its PATH, and another user could then make a folder of that name. */
const makeFolder = (id: string): Script => sh`rb_sudo=$(umask 077; exec 2>/dev/null
for base in ${REMOTE_STATE}/sudo \${XDG_RUNTIME_DIR:+"$XDG_RUNTIME_DIR/remote-bridge-sudo"}; do
  mkdir -p "$base" && here=$(mktemp -d "$base/XXXXXXXX") || continue
  mkdir "$here/bin" && mkfifo "$here/ask" && printf '%s\n' "$base"/wrong-${id} >"$here/wrong" &&
    printf '%s\n' ${ASKPASS.text} >"$here/askpass" && printf '%s\n' ${SHIM.text} >"$here/bin/sudo" &&
    chmod 700 "$here/askpass" "$here/bin/sudo" && [ -x "$here/askpass" ] || { rm -rf "$here"; continue; }
  command -v sudo >"$here/real" || rm "$here/bin/sudo"
  printf %s "$here"; break
done)`;

/** It ends when nobody holds `ask` open, so also if the command's shell is killed outright. */
const ANSWER = sh`(
  trap '' HUP INT TERM PIPE
  ${READ_PASSWORD} <&9; exec 3>&- 4>&- 5>&- 6>&- 7>&- 8>&- 9<&-
  while read -r asker; do
    case $asker in *[!0-9]*) ;; *) [ ! -p "$rb_sudo/$asker" ] || rb_say "$rb_secret" 1<>"$rb_sudo/$asker" ;; esac
  done <"$rb_sudo/ask"
  rm -rf "$rb_sudo"
  find "\${rb_sudo%/*}" -name 'wrong-*' -mtime +1 -exec rm -f {} +
) </dev/null >/dev/null 2>&1 &`;

/** `sudo app &` has not asked yet when its command ends. */
const LEAVES_BACKGROUND = /(?<![&<>|])&(?![&>])/;
const LINGER_SECONDS = 5;

/**
 * Runs `script` with sudo answered from descriptor 9. A sudo that is called by its path, or after the PATH was replaced,
 * misses the shim. With no terminal that one uses SUDO_ASKPASS too, if DISPLAY is set, and an empty one will do.
 */
export function askpassScript(script: Script, id: string, command: string): Script {
  const linger = sh`(exec sleep ${LINGER_SECONDS} 3>&- 4>&- 5>&- 6>&- 7>&- 8>&-) </dev/null >/dev/null 2>&1 &`;
  return lines(
    SAY,
    makeFolder(id),
    sh`if [ -n "$rb_sudo" ]; then
${ANSWER}
exec 9>"$rb_sudo/ask"
export SUDO_ASKPASS="$rb_sudo/askpass" PATH="$rb_sudo/bin:$PATH" DISPLAY="\${DISPLAY-}"
else echo 'remote-bridge: sudo cannot be given its password, since no program can be written in ~/.local/state' >&2
fi
(exec 9>&-; unset rb_next rb_sudo
${script}
); set -- $?`,
    LEAVES_BACKGROUND.test(command) && linger,
    sh`exit "$1"`,
  );
}
