/** These describe one process, and mean nothing to the next. */
export const TRANSIENT = /^(_|PWD|OLDPWD|SHLVL|PS1|rb_\w*|_rb_\w*)$/;

/** These make a shell or the loader run code that the gate has not read, or read a command in another way. */
export const UNSAFE = new RegExp(
  `^(${[
    "BASH\\w*|ENV|ZDOTDIR|PROMPT_COMMAND|PS[0-4]|SHELLOPTS|POSIXLY_CORRECT|IFS|CDPATH|GLOBIGNORE|EXECIGNORE|FPATH",
    "LD_(?!LIBRARY_PATH$)\\w*|DYLD_\\w*|GCONV_PATH",
    // Bash evaluates what is assigned to these as arithmetic, which can run commands.
    "S?RANDOM|OPTIND|HISTCMD|SECONDS|LINENO|MAILCHECK|E?UID|PPID",
  ].join("|")})$`,
);

/** Anything that could make an array, which no environment can hold. */
const ARRAY = /=\(|\]\+?=|\b(?:mapfile|readarray|coproc|eval)\b| -\w*[aAn]\b/;

/** Whether a variable that `script` has set is sure to reach the next command of a sequence. */
export function isCarried(name: string, script: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name) && !TRANSIENT.test(name) && !UNSAFE.test(name) && !ARRAY.test(script);
}
