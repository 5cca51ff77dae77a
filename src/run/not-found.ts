import { BridgeError } from "../base/errors.ts";
import { lines, remotePath, sh } from "../base/shell.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";

interface Manager {
  name: string;
  /** Its presence shows that the manager is installed. */
  path: string;
  setup: string;
  /** The programs that it is known for. Without any, it may provide anything. */
  provides?: RegExp;
}

const NODE = /\b(node|npm|npx|pnpm|yarn|pm2|corepack)\b/;
const RUBY = /\b(ruby|gem|bundle|rails|rake)\b/;

function onPath(name: string, folder: string, provides?: RegExp): Manager {
  return { name, path: folder, setup: `export PATH="${folder.replace("~", "$HOME")}:$PATH"`, provides };
}

function sourced(name: string, file: string, provides: RegExp): Manager {
  return { name, path: file, setup: `. ${file}`, provides };
}

/** Tools that are put on the PATH by start-up files that only interactive shells read. */
const MANAGERS: Manager[] = [
  sourced("nvm", "~/.nvm/nvm.sh", NODE),
  onPath("fnm", "~/.local/share/fnm/aliases/default/bin", NODE),
  onPath("Volta", "~/.volta/bin", NODE),
  onPath("nodenv", "~/.nodenv/shims", NODE),
  onPath("Bun", "~/.bun/bin", /\bbunx?\b/),
  onPath("Deno", "~/.deno/bin", /\bdeno\b/),
  onPath("pyenv", "~/.pyenv/shims", /\b(python|pip|poetry|gunicorn|uvicorn)\d?\b/),
  onPath("rbenv", "~/.rbenv/shims", RUBY),
  sourced("RVM", "~/.rvm/scripts/rvm", RUBY),
  sourced("rustup", "~/.cargo/env", /\b(cargo|rustc|rustup)\b/),
  sourced("SDKMAN", "~/.sdkman/bin/sdkman-init.sh", /\b(java|mvn|gradle|kotlin)\b/),
  onPath("Go", "/usr/local/go/bin", /\bgo\b/),
  onPath("mise", "~/.local/share/mise/shims"),
  onPath("asdf", "~/.asdf/shims"),
];

const EXPLANATION =
  "A program was not found. Commands run without your interactive start-up files, so the PATH is shorter.\n";

async function installedManagers(context: Context): Promise<Manager[]> {
  const probe = lines(...MANAGERS.map(({ name, path }) => sh`[ -e ${remotePath(path)} ] && echo ${name}`));
  try {
    const names = (await capture(context, probe)).stdout.toString().split("\n");
    return MANAGERS.filter(({ name }) => names.includes(name));
  } catch (error) {
    // The command's own failure matters more than this advice.
    if (error instanceof BridgeError) return [];
    throw error;
  }
}

/** The hint for a command that exited with 127. */
export async function explainNotFound(context: Context, command: string): Promise<string> {
  const { setup = "", name: target } = context.target;
  const unused = (await installedManagers(context)).filter(({ path }) => !setup.includes(path.replace("~", "")));
  const likely = unused.filter(({ provides }) => provides?.test(command));
  const found = (likely.length > 0 ? likely : unused).slice(0, 3);
  if (found.length === 0) {
    return `${EXPLANATION}Install the program, or put it on the PATH with \`setup:\` in the target "${target}".`;
  }
  const names = found.map(({ name }) => name).join(", ");
  const advice = found.map((manager) => `\n  setup: ${manager.setup}`).join("");
  return `${EXPLANATION}The server has ${names}. To load ${found.length > 1 ? "one" : "it"}, add to the target "${target}":${advice}`;
}
