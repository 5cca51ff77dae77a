/** Shell text that is safe to run as it is. Made by `sh`, which quotes whatever it is given. */
export class Script {
  constructor(readonly text: string) {}
}

type Piece = string | number | Script | readonly (string | Script)[];

export function quote(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function render(piece: Piece): string {
  if (piece instanceof Script) return piece.text;
  return typeof piece === "object" ? piece.map(render).join(" ") : quote(String(piece));
}

/**
 * POSIX shell text. Strings become one quoted word each, arrays several, and scripts go in as they are.
 * Backslashes are the shell's own; write `\${name}` for a shell expansion.
 */
export function sh(template: TemplateStringsArray, ...pieces: Piece[]): Script {
  let text = "";
  for (let index = 0; index < template.raw.length; index++) {
    const raw = template.raw[index] ?? "";
    text += raw.includes("\\") ? raw.replace(/\\(\$\{|`)/g, "$1") : raw;
    const piece = index < pieces.length ? render(pieces[index] ?? "") : "";
    // To ksh, `((` starts arithmetic, and never two subshells.
    text += raw.endsWith("(") && piece.startsWith("(") ? ` ${piece}` : piece;
  }
  return new Script(text);
}

/** One script after another, each on its own line. */
export function lines(...scripts: (Script | undefined | false)[]): Script {
  return new Script(scripts.flatMap((script) => (script ? [script.text] : [])).join("\n"));
}

/** A path on the server as one word, where a leading `~` is the server's home folder. */
export function remotePath(path: string): Script {
  if (path === "~") return sh`"$HOME"`;
  if (path.startsWith("~/")) return sh`"$HOME"/${path.slice(2)}`;
  return sh`${path.startsWith("/") ? path : `./${path}`}`;
}

/** Our own folder on the server. It is never inside `remote_path`, which is often a web root. */
export const REMOTE_STATE: Script = remotePath("~/.local/state/remote-bridge");

/**
 * As a script's first line, lets it run in a bash that is waiting already. Where that happens `rb_next` is set, and
 * what the script leaves in it runs next, as `bash -c` would run it.
 */
export const FOR_WAITING_BASH: Script = sh`#bash`;
