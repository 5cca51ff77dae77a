import { type Script, sh } from "../../base/shell.ts";
import { type Answer, type ServiceProbe, type ServiceState, split, UNKNOWN } from "./probe.ts";

/** Every pm2 command starts its daemon when that is not running. */
export const PM2_RUNS: Script = sh`kill -0 "$(cat "\${PM2_HOME:-$HOME/.pm2}/pm2.pid" 2>/dev/null)" 2>/dev/null`;
export const NO_PM2_DAEMON = "this user's pm2 daemon is not running";

const YOUNG_MS = 60_000;

interface Pm2Environment {
  status?: string;
  restart_time?: number;
  exit_code?: number;
  autorestart?: boolean;
  pm_cwd?: string;
  /** When it was last started, and when someone last asked for that. */
  pm_uptime?: number;
  created_at?: number | null;
}

interface Pm2Process {
  name?: string;
  pm_id?: number;
  pm2_env?: Pm2Environment;
}

function hasDied({ status = "", autorestart, exit_code: exitCode }: Pm2Environment): boolean {
  return /errored|waiting restart/.test(status) || (status === "stopped" && (autorestart !== false || !!exitCode));
}

/** pm2 counts the restarts that were asked for too, and in cluster mode a crash has exit code 0, so neither says much. */
function isLooping(env: Pm2Environment, now: number): boolean {
  const { status = "", restart_time: restarts = 0, pm_uptime: started = 0 } = env;
  const wasRevived = started - (env.created_at ?? 0) > 1000 && now - started < YOUNG_MS;
  return restarts >= 2 && (/errored|waiting restart/.test(status) || wasRevived);
}

/** `pm2 jlist` holds every process's environment, so nothing of it is shown but these few fields. */
function read({ output, now, folders }: Answer, wanted: string): ServiceState {
  const start = output.search(/^\[(\s*\{|\])/m);
  if (start < 0) return { ...UNKNOWN, state: output, running: output.includes(NO_PM2_DAEMON) ? false : null };
  let all: Pm2Process[];
  try {
    all = JSON.parse(output.slice(start, output.lastIndexOf("]") + 1));
  } catch {
    return { ...UNKNOWN, state: "pm2 jlist printed something other than JSON" };
  }
  const named = all.filter(({ name, pm_id: id }) => ["all", name, String(id)].includes(wanted));
  const rows = named.map(({ name, pm2_env: env = {} }) => {
    const exit = env.exit_code ? `, last exit code ${env.exit_code}` : "";
    return `${name}: ${env.status}, ${env.restart_time ?? 0} restarts${exit}`;
  });
  // Another project's trouble must not fail this one's deploy.
  const isOurs = ({ pm_cwd: cwd }: Pm2Environment): boolean =>
    wanted !== "all" || folders.some((folder) => `${cwd}/`.startsWith(`${folder}/`));
  const ours = named.map(({ pm2_env: env = {} }) => env).filter(isOurs);
  return {
    state: rows.join("\n") || "pm2 has no such process",
    running: named.length > 0 && named.every((each) => each.pm2_env?.status === "online"),
    hasDied: ours.some(hasDied),
    isLooping: ours.some((env) => isLooping(env, now)),
    restarts: Math.max(0, ...ours.map((env) => env.restart_time ?? 0)),
  };
}

export function pm2(words: string[]): ServiceProbe[] {
  const [verb = "", ...subjects] = split(words, /^(--name|-n|--env|--only|-i|--instances|--cwd)$/).operands;
  const named = words.find((_, index) => /^(--name|-n|--only)$/.test(words[index - 1] ?? ""));
  const names =
    named?.split(",") ?? subjects.map((subject) => (/\.(\w?js|json|ts|ya?ml|py)$/.test(subject) ? "all" : subject));
  return (/start|reload/i.test(verb) ? names : []).map((name) => ({
    manager: "pm2",
    name,
    program: ["pm2"],
    stateCommand: ["pm2", "jlist"],
    logSource: `pm2:${name}`,
    read: (answer) => read(answer, name),
  }));
}
