import type { Snippet } from "../shell/reading.ts";
import { awkEffects } from "./awk.ts";
import { type Effect, shellCode } from "./effect.ts";

/** Calls that start another program, in the languages that people pass to `-c` and `-e`. */
export const STARTS_PROGRAM =
  /\bsubprocess\b|child_process|\b(os\.(system|popen|exec\w+|(posix_)?spawn\w*|execute)|pty\.spawn|io\.popen|Bun\.(spawn\w*|\$)|Deno\.(run|Command)|Open3|IO\.popen|System\.cmd)|(?<![\w.$>])(?!(?<=[a-z] )system["'])(system|popen|shell_exec|passthru|proc_open|pcntl_exec|spawn|exec(File)?Sync)\s{0,9}[("'@$]|\b(qx|%x)[({/[]|(?<![\w)])%x[({[]|\bopen\b[^;\n]{0,200}(\|-?["']|["']-?\|)/;

const STRING = /"((?:\\.|[^"\\\n]){0,2000})"|'((?:\\.|[^'\\\n]){0,2000})'|`([^`]{0,2000})`/g;

export function stringsIn(code: string): string[] {
  return [...code.matchAll(STRING)].map((match) => (match[1] ?? match[2] ?? match[3] ?? "").replace(/\\(["'])/g, "$1"));
}

/** The code without the plain strings that it only prints. */
export function withoutPrinted(code: string): string {
  return code.replace(STRING, (text, ...rest) => {
    const at = Number(rest.at(-2));
    const isPrinted = /\b(print|puts|echo|console\.(log|error))[ (]{1,3}$/.test(code.slice(Math.max(at - 20, 0), at));
    return isPrinted && !/[{`]/.test(text) ? '""' : text;
  });
}

const WRITES_FILE =
  /["'](?:[wax]b?\+?|r\+|>>?)["']|["']>|\b(write_?(File|text|bytes|TextFile)\w*|appendFile\w*|createWriteStream|file_put_contents|(File|IO|Bun)\.write|copy\w*|rename\w*|move|chmod\w*|chown\w*|symlink\w*)\b/;

function programEffects(code: string): Effect[] {
  const strings = stringsIn(code);
  const paths = WRITES_FILE.test(code) ? strings.map((text) => text.replace(/^>+ ?/, "")) : [];
  const effects = paths.filter((text) => /^[/~]\S/.test(text)).map((path): Effect => ({ write: path }));
  if (!STARTS_PROGRAM.test(withoutPrinted(code))) return effects;
  // The command is one of the strings, or is spread over several as a list of words.
  const words = strings.filter((text) => !text.includes("child_process"));
  return [...effects, ...words.filter((text) => text.includes(" ")).map(shellCode), { run: words }];
}

/** A database client's ways out to the shell: `\!`, `.shell`, `system`, `\o |` and `COPY ... PROGRAM`. */
const SHELL_ESCAPE =
  /(?:\\!|(?:^|;)[ \t]{0,40}(?:\.shell|\.system|system)[ \t]|\\[ogw][ \t]{0,9}\|)(.*)|\bprogram\s{1,9}'([^']{0,2000})'/gim;

/** The shell commands and the writes inside code of another language. */
export function shellInCode(language: Snippet["language"], code: string): Effect[] {
  if (language === "awk") return awkEffects(code);
  if (language === "sql") return [...code.matchAll(SHELL_ESCAPE)].map((match) => shellCode(match[1] ?? match[2] ?? ""));
  return language === "redis" ? [] : programEffects(code);
}
