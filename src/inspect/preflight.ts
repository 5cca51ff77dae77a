import { BridgeError } from "../base/errors.ts";
import { lines, remotePath, type Script, sh } from "../base/shell.ts";
import { commandsOf } from "../config/commands.ts";
import type { Target } from "../config/types.ts";
import { captureSections, heading, LIMITED, setupFailure, textOf, withSetup } from "../remote/sections.ts";
import { NEEDED_TOOLS } from "../sync/remote/scripts/shell.ts";
import { locateScript } from "../sync/remote/scripts/store.ts";
import type { Context } from "../transport/context.ts";
import { checkSudo, SUDO_STATES, type SudoCheck } from "./preflight-sudo.ts";
import { formatRows } from "./rows.ts";
import { nearestExisting } from "./status/resources.ts";

export interface Preflight {
  os: string;
  /** The processor, as `uname -m` names it. */
  arch: string;
  /** The account that commands run as. */
  user: string;
  /** Each runtime's version, or null where it is not installed. */
  runtimes: Record<string, string | null>;
  /** A folder that is missing is `writable` when it can be created. */
  remote_path: { path: string; exists: boolean; writable: boolean };
  /** Each use of sudo that can be seen in the config's commands. */
  sudo: SudoCheck[];
  /** What keeps this target from working. */
  problems: Problem[];
}

interface Problem {
  code: string;
  message: string;
  hint: string;
}

/** The commands that print each version, of which the first that works counts. */
const RUNTIMES: Record<string, string[]> = {
  node: ["node --version"],
  python: ["python3 --version", "python --version"],
  rust: ["rustc --version"],
  docker: ["docker --version"],
  bun: ["bun --version"],
  deno: ["deno --version"],
  go: ["go version"],
  java: ["java -version"],
  php: ["php --version"],
  ruby: ["ruby --version"],
  git: ["git --version"],
};

/** Prints the first name of each tool that is missing. */
const MISSING_TOOLS = lines(
  ...NEEDED_TOOLS.map(
    (names) => sh`{ ${names.map((name) => sh`command -v ${name} ||`)} false; } >/dev/null || echo ${names.slice(0, 1)}`,
  ),
);

/** Prints what is in the way, if a sync could not write its lock and its ledger. */
function stateScript(context: Context): Script {
  return sh`(${locateScript(context)}
for nearest in "$locks" "$store"; do
  while [ -n "$nearest" ] && [ ! -e "$nearest" ] && [ ! -L "$nearest" ]; do nearest=\${nearest%/*}; done
  case $nearest/ in /proc/* | /sys/*) ;; *) [ -d "$nearest/" ] && [ -w "$nearest/" ] && [ -x "$nearest/" ] && continue ;; esac
  printf '%s\n' "\${nearest:-/}"
  break
done) 2>/dev/null`;
}

function versionScript(name: string, commands: string[]): Script {
  const tries = commands.map((command) => sh`v=$(rb_limited ${command.split(" ")} 2>&1) ||`);
  return sh`{ ${tries} v=; v=$(printf '%s\n' "$v" | grep -v '^Picked up' | grep -E '[0-9]\.[0-9]|version' | head -n 1)
printf '%s\n' ${name}="$v"; } &`;
}

function preflightScript(context: Context): Script {
  const { target } = context;
  const versions = Object.entries(RUNTIMES).map(([name, commands]) => versionScript(name, commands));
  return lines(
    sh`${heading("os")}; (. /etc/os-release && echo "\${PRETTY_NAME:?}") || uname -sr`,
    sh`${heading("arch")}; uname -m; ${heading("user")}; id -un || id -u`,
    heading("missing"),
    MISSING_TOOLS,
    heading("state"),
    stateScript(context),
    nearestExisting(target),
    sh`${heading("nearest")}; printf '%s\n' "$nearest"; ${heading("folder")}`,
    sh`[ -d ${remotePath(target.remotePath)} ] && echo exists`,
    // To root, the kernel's own folders look writable.
    sh`case $nearest/ in /proc/* | /sys/*) ;; *)`,
    sh`if [ ! -d "$nearest" ]; then echo blocked; elif [ -w "$nearest" ] && [ -x "$nearest" ]; then echo writable; fi`,
    sh`esac`,
    // In a subshell, so that `wait` does not wait for what `setup` left running.
    withSetup(target, lines(LIMITED, heading("versions"), sh`(${lines(...versions)} wait)`)),
  );
}

function folderProblem({ remotePath: path }: Target, user: string, nearest: string, state: string): Problem {
  const code = "not_writable";
  if (state.includes("blocked")) {
    const message = `remote_path ${path} is not writable: ${nearest} is not a folder.`;
    return { code, message, hint: "Move that out of the way, or choose another remote_path." };
  }
  const cause = state.includes("exists") ? "" : `: it is missing, and cannot be created in ${nearest}`;
  const { text: folder } = remotePath(path);
  const hint = `Choose another remote_path, or on the server: sudo mkdir -p ${folder} && sudo chown ${user} ${folder}`;
  return { code, message: `remote_path ${path} is not writable by ${user}${cause}.`, hint };
}

/** One round trip, and one more to try a sudo password. It changes nothing. A problem is part of the report, and is not thrown. */
export async function preflight(context: Context, { checksSudo = true } = {}): Promise<Preflight> {
  const { target } = context;
  const commands = checksSudo ? commandsOf(target).map(({ command }) => command) : [];
  const [sections, sudo] = await Promise.all([
    captureSections(context, preflightScript(context)),
    checkSudo(context, commands),
  ]);
  const text = (name: string): string => textOf(sections, name);
  const versionOf = (name: string): string | null => {
    const line = new RegExp(`^${name}=(.*)`, "m").exec(text("versions"))?.[1] ?? "";
    return /\d+(\.\d+)+|(?<=version ")\d+/.exec(line)?.[0] ?? null;
  };
  const writable = text("folder").includes("writable");
  const problems: Problem[] = [];
  if (!writable && target.mode !== "readonly") {
    problems.push(folderProblem(target, text("user"), text("nearest"), text("folder")));
  }
  if (text("missing") && target.mode !== "readonly") {
    const message = `The server has no ${text("missing").replaceAll("\n", " and no ")}, which sync needs.`;
    problems.push({ code: "missing_tool", message, hint: "Install it with the server's package manager." });
  }
  if (text("state") && target.mode !== "readonly") {
    const message = `The state folder ~/.local/state/remote-bridge is not writable: ${text("state")} is not a folder that ${text("user")} may write to.`;
    const hint = "A sync keeps its lock, its records and its backups there. Give that user a home folder of their own.";
    problems.push({ code: "state_not_writable", message, hint });
  }
  const failure = setupFailure(sections);
  if (failure) problems.push({ code: "setup_failed", message: failure, hint: "Correct `setup` in the config." });
  if (sudo.problem) problems.push({ code: sudo.problem.code, message: sudo.problem.message, hint: sudo.problem.hint });
  return {
    os: text("os") || "unknown",
    arch: text("arch"),
    user: text("user"),
    runtimes: Object.fromEntries(Object.keys(RUNTIMES).map((name) => [name, versionOf(name)])),
    remote_path: { path: target.remotePath, exists: text("folder").includes("exists"), writable },
    sudo: sudo.checks,
    problems,
  };
}

/** Throws the first problem, with the whole report in its fields. */
export function requireReady(report: Preflight): void {
  const [problem] = report.problems;
  if (problem) throw new BridgeError(problem.message, { ...problem, fields: { ...report } });
}

export function formatPreflight({ os, arch, user, runtimes, remote_path: folder, sudo }: Preflight): string {
  const state = folder.writable ? "writable" : "not writable";
  return formatRows([
    ["OS", `${os} on ${arch}`],
    ["User", user],
    ["remote_path", `${folder.path} (${state}${folder.exists ? "" : ", not created yet"})`],
    ...Object.entries(runtimes).map(([name, version]) => [name, version ?? "not found"]),
    ...sudo.map((check) => ["sudo", `\`${check.command}\` ${SUDO_STATES[check.state]}`]),
  ]);
}
