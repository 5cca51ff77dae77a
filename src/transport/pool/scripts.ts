import { FOR_WAITING_BASH, lines, type Script, sh } from "../../base/shell.ts";
import { BASH_SUPERVISOR, KILL_GRACE_SECONDS, POSIX_SUPERVISOR, WITHDRAWN_PREFIX } from "./supervisor.ts";

/** Above this size, starting `dd` costs less than the shell's `read`, which takes one byte a system call. */
const LONG_SCRIPT_BYTES = 1500;
const BLOCK_BYTES = 16_384;
/** Below what a system allows one variable. */
const LONGEST_HANDED_BYTES = 100_000;

/** A sentinel is this byte, which no UTF-8 text holds, then the session's token, a text and a newline. */
export const SENTINEL_BYTE = 0xff;

function prologue(token: string): Script {
  return sh`unset remote_bridge; rb_token=${token}; sentinel() { printf '\377%s%s\n' ${token} "$1"; }`;
}

/** OpenSSH gives each command a process group of its own. Dropbear, and forced commands, may not. */
const OWN_GROUP = sh`kill -0 -$$ 2>/dev/null || ! command -v setsid >/dev/null || exec setsid sh -c 'eval "$remote_bridge"'`;

const HAS_BASH = sh`bash --norc -c '((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 402))' </dev/null >/dev/null 2>&1`;

/**
 * A command line that bash, zsh, fish and dash all read alike. The text moves into a variable, so that `ps`
 * stays short and a `pkill -f` does not match it.
 */
function forAnyShell(script: Script): string {
  const octal = (character: string): string => `\\0${character.charCodeAt(0).toString(8).padStart(3, "0")}`;
  const text = script.text.replace(/['\\!\n]/g, octal);
  return `exec sh -c 'remote_bridge=$(printf %b "$0") exec sh -c "eval \\"\\$remote_bridge\\""' '${text}'`;
}

/** Starts all that a script needs, since each new process costs milliseconds. Then says "ready", and waits for `scriptInput`. */
export function waitingCommand(token: string): string {
  const underBash = sh`export remote_bridge=${lines(prologue(token), BASH_SUPERVISOR).text}
exec bash --norc -c 'eval "$remote_bridge"'`;
  return forAnyShell(lines(OWN_GROUP, sh`if ${HAS_BASH}; then ${underBash}; fi`, prologue(token), POSIX_SUPERVISOR));
}

/** A terminal would echo a script that came on stdin, so here it is part of the command. */
export function terminalCommand(token: string, script: Script): string {
  return forAnyShell(sh`${prologue(token)}
[ -t 0 ] || exit 255
exec 5>&2 2>/dev/null
trap : INT QUIT TERM
sentinel "ready $$"
(exec sh -c ${script.text} 2>&5 5>&-)
sentinel "exit $?"`);
}

/**
 * A line that names the shell and two ways to read faster than byte by byte, then the script as one quoted word. The
 * ways are its length for bash, or 0, and the operands for a `dd` that takes most of it, or none.
 */
export function scriptInput(script: Script): string {
  const word = `'${script.text.replaceAll("'", "'\\''").replaceAll("\n", `'"$rb_nl"'`)}'`;
  const bytes = Buffer.byteLength(word);
  const shell = script.text.startsWith(FOR_WAITING_BASH.text) ? "bash" : "sh";
  // Bash counts characters, which are sure to be bytes only in ASCII.
  const length = bytes < LONGEST_HANDED_BYTES && !/[^ -~]/.test(word) ? bytes + 1 : 0;
  const count = Math.ceil(bytes / BLOCK_BYTES);
  const blocks = bytes < LONG_SCRIPT_BYTES ? "" : ` bs=${Math.floor(bytes / count)} count=${count}`;
  return `${shell} ${length}${blocks}\n${word}\n`;
}

export function killScript(group: number): Script {
  return sh`kill -TERM -${group} || exit; (sleep ${KILL_GRACE_SECONDS}; kill -KILL -${group}) >/dev/null 2>&1 &`;
}

/** Succeeds only if that session's shell was still waiting, and has now ended without reading a script. */
export function withdrawScript(group: number, token: string): Script {
  return sh`proof=$HOME/${WITHDRAWN_PREFIX + token}
kill -URG -${group} || exit
for try in 1 2 3 4 5 6 7 8 9 10; do
  [ ! -e "$proof" ] || exec rm "$proof"
  sleep 0.1 2>/dev/null || sleep 1
done
exit 1`;
}
