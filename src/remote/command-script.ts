import { lines, remotePath, Script, sh } from "../base/shell.ts";
import { liveFolder } from "../config/folders.ts";
import type { Target } from "../config/types.ts";
import type { Permit } from "../safety/permits.ts";
import { withAskpass } from "../sudo/served.ts";

/** What a named shell adds around a command. */
export interface Memory {
  /** Runs after `setup`, before the folder is entered. */
  watch: Script;
  /** Runs last before the command. */
  restore: Script;
  surround(command: string): Script;
}

export interface Placement {
  /** Absolute, or under `remote_path`. */
  cwd?: string | undefined;
  /** Takes the place of the live folder, for a release that is not live. */
  root?: string | undefined;
  /** Set after `env` and `setup`, and so win over them. */
  variables?: Record<string, string> | undefined;
  /** Rewrites the command without changing what it runs, such as to make it stop at its first failure. */
  adapt?: ((command: string) => string) | undefined;
  memory?: Memory | undefined;
}

/** What a script writes last on stderr when it gives up before its command, by error code. */
export const FALSE_STARTS = {
  bad_remote_path: "remote-bridge: cannot enter remote_path, so the command was not run\n",
  setup_failed: "remote-bridge: setup failed, so the command was not run\n",
  bad_cwd: "remote-bridge: cannot enter the working folder, so the command was not run\n",
};

export type FalseStart = keyof typeof FALSE_STARTS;

function giveUp(why: FalseStart): Script {
  return sh`{ printf %s ${FALSE_STARTS[why]} >&2; exit 1; }`;
}

function exportsOf(variables: Record<string, string>): Script[] {
  return Object.entries(variables).map(([name, value]) => sh`export ${`${name}=${value}`}`);
}

/** What `setup` prints is not the command's output, and the command's input is not for it. */
function environment({ env, setup }: Target): Script {
  return lines(...exportsOf(env), setup !== undefined && sh`eval ${setup} >&2 </dev/null`);
}

/** `[ -f .env ] && . ./.env` ends false when the file is missing, which is what its author allows for. */
export function mustSucceed(setup: string | undefined): boolean {
  return setup !== undefined && !/(^|[\n;])\s*(\[\[?|test) [^\n;]*&&[^\n;]*$/.test(setup.trimEnd());
}

/**
 * The prelude travels in the environment, since other users can read arguments and `env` may hold secrets.
 * Without `--norc`, bash sees that sshd started it and reads ~/.bashrc a second time.
 */
function underBash(prelude: Script, body: Script): Script {
  return lines(
    sh`export rb_prelude=${lines(sh`unset rb_prelude`, prelude).text}`,
    sh`set -- ${`eval "$rb_prelude"; ${body.text}`}`,
    sh`if [ -n "\${rb_next+set}" ]; then rb_next=$1; set --
elif command -v bash >/dev/null 2>&1; then exec bash --norc -c "$1"
else exec sh -c "$1"
fi`,
  );
}

/** Replaces the shell with bash (sh where there is none), running `body` after the target's `env` and `setup`. */
export function withEnvironment(target: Target, body: Script): Script {
  return underBash(environment(target), body);
}

export function enterProject(target: Target): Script {
  const folder = remotePath(target.remotePath);
  const create = target.mode === "readonly" ? sh`` : sh`{ [ -d ${folder} ] || mkdir -p ${folder}; } &&`;
  return sh`${create} cd ${liveFolder(target)} || ${giveUp("bad_remote_path")}`;
}

/** Starts from the live folder again, since `setup` may have left it. */
export function enterFolder(target: Target, cwd: string): Script {
  return sh`cd ${liveFolder(target)} && cd ${remotePath(cwd)} || ${giveUp("bad_cwd")}`;
}

/** The one place where a permitted command becomes shell text for the server. */
export function commandScript(target: Target, permit: Permit, placement: Placement = {}): Script {
  const { cwd, root, variables = {}, adapt, memory } = placement;
  const command = adapt ? adapt(permit.command) : permit.command;
  const prelude = lines(
    environment(target),
    mustSucceed(target.setup) && sh`[ $? = 0 ] || ${giveUp("setup_failed")}`,
    ...exportsOf(variables),
    memory?.watch,
    cwd !== undefined && enterFolder(target, cwd),
    memory?.restore,
  );
  const enter = root === undefined ? enterProject(target) : sh`cd ${remotePath(root)} || ${giveUp("bad_remote_path")}`;
  return withAskpass(permit, lines(enter, underBash(prelude, memory ? memory.surround(command) : new Script(command))));
}
