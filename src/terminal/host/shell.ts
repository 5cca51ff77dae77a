import { posix } from "node:path";
import { lines, type Script, sh } from "../../base/shell.ts";
import { liveFolder } from "../../config/folders.ts";
import type { Target } from "../../config/types.ts";
import { enterProject, mustSucceed, withEnvironment } from "../../remote/command-script.ts";

/** The shell tells of its prompts in this private escape sequence, with a nonce, so that no stray output passes for one. */
export const MARK = 7770;

const SHELLS = ["bash --norc --noprofile -i", "sh -i"];

export type Mark =
  | { kind: "hello"; pid: string; tty: string }
  | { kind: "prompt"; exitCode: number; cwd: string }
  | { kind: "continuation" };

export function parseMark(text: string, nonce: string): Mark | undefined {
  const [given, kind, first = "", ...rest] = text.split(";");
  if (given !== nonce) return undefined;
  if (kind === "hello") return { kind, pid: first, tty: rest.join(";") };
  if (kind === "prompt") return { kind, exitCode: Number(first), cwd: rest.join(";") };
  return kind === "continuation" ? { kind } : undefined;
}

/**
 * An interactive shell with the target's `env` and `setup`, and none of the user's aliases or key bindings. Before each
 * prompt, bash gets its marks back, and loses the modes in which it would run something other than the text typed.
 */
export function shellScript(target: Target, nonce: string): Script {
  const mark = (body: string): string => `\x1b]${MARK};${nonce};${body}\x07`;
  const [prompt, continuation] = [mark("prompt;$?;$PWD"), mark("continuation")];
  const keep = (name: string, text: string): Script =>
    sh`case $${sh`${name}`} in *${nonce}*) ;; *) ${sh`${name}`}+=${`\\[${text}\\]`} ;; esac`;
  const beforePrompt = lines(
    sh`export -n PROMPT_COMMAND PS1 PS2; unset HISTFILE TMOUT; set +H -o emacs`,
    keep("PS1", prompt),
    keep("PS2", continuation),
  );
  const body = lines(
    mustSucceed(target.setup) && sh`[ $? = 0 ] || { echo 'setup failed' >&2; exit 1; }`,
    sh`printf ${mark("hello;%s;%s")} "$$" "$(tty)"`,
    sh`if command -v bash >/dev/null 2>&1; then
  export PROMPT_COMMAND=${beforePrompt.text} PS1=${"\\u@\\h:\\W\\$ "} INPUTRC=/dev/null
  exec ${SHELLS[0]?.split(" ") ?? []}
fi`,
    sh`export PS1=${`$ ${prompt}`} PS2=${`> ${continuation}`} ENV=; exec ${SHELLS[1]?.split(" ") ?? []}`,
  );
  return lines(enterProject(target), withEnvironment(target, body));
}

/** What the server's kernel says of the terminal, which no output can forge. */
export interface Probed {
  echo: "on" | "off" | "raw";
  /** Undefined on a server without bash, which can tell without reading. */
  hasUnreadInput: boolean | undefined;
  /** Without the shell and its subshells. Undefined on a server without /proc. */
  programs: string[][] | undefined;
  cwd: string;
}

/** Prints fields that end in NUL: the modes, two folders, and then the folder and the words of each foreground process. */
export function probeScript(target: Target, { pid, tty }: { pid: string; tty: string }): Script {
  return sh`exec 2>/dev/null
stty -a <${tty}
bash -c 'if read -t 0; then echo unread; else echo -unread; fi' <${tty}; printf '\000'
for folder in "$HOME" ${liveFolder(target)}; do (cd "$folder" && pwd -P); printf '\000'; done
read -r stat </proc/${pid}/stat || exit 0
set -- \${stat##*") "}
for file in $(grep -l ") . [0-9]* $6 [^)]*$" /proc/[0-9]*/stat); do
  process=\${file%/stat}
  readlink "$process/cwd" || readlink /proc/${pid}/cwd; printf '\000'
  tr '\000' '\001' <"$process/cmdline"; printf '\000'
done`;
}

/** As the gate knows folders: from the live one, or else from `~`. */
function placed(cwd: string, home: string, live: string): string {
  const isUnder = (folder: string): boolean => folder !== "" && `${cwd}/`.startsWith(`${folder}/`);
  if (isUnder(live)) return posix.relative(live, cwd) || ".";
  return isUnder(home) ? `~${cwd.slice(home.length)}` : cwd;
}

export function parseProbe(output: string, promptFolder: string): Probed {
  const [modes = "", home = "", live = "", ...rest] = output.split("\0").map((field) => field.replace(/\n$/, ""));
  const has = (mode: string): boolean => modes.split(/[\s;]+/).includes(mode);
  const processes = rest.flatMap((field, index) =>
    index % 2 === 1 && field !== "" ? { cwd: rest[index - 1], words: field.replace(/\x01+$/, "").split("\x01") } : [],
  );
  const programs = processes.map(({ words }) => words).filter((words) => !SHELLS.includes(words.join(" ")));
  return {
    echo: has("echo") ? "on" : has("-icanon") ? "raw" : "off",
    hasUnreadInput: has("unread") || (has("-unread") ? false : undefined),
    programs: processes.length > 0 ? programs : undefined,
    cwd: placed(processes.at(-1)?.cwd || promptFolder, home, live),
  };
}
