export type Manager = "systemd" | "pm2" | "docker" | "supervisor";

/** A service that `restart_cmd` names, and the commands that look at it. None of them uses sudo. */
export interface ServiceProbe {
  manager: Manager;
  name: string;
  stateCommand: string[];
  /** Its own logs, by the name of the source. */
  logCommands: Record<string, string[]>;
  /** Gives the state's lines, and whether it runs, where they say so. */
  read(output: string): { state: string; running: boolean | null };
}

interface Arguments {
  options: string[];
  /** The options before the first operand. */
  leading: string[];
  operands: string[];
}

const MOST_SERVICES = 4;
const DOCKER_STATE =
  "{{.State.Status}}, exit code {{.State.ExitCode}}, {{.RestartCount}} restarts, OOMKilled={{.State.OOMKilled}} {{.State.Error}}";

function split(words: string[], takesValue: RegExp): Arguments {
  const isOption = (index: number): boolean =>
    !!words[index]?.startsWith("-") || takesValue.test(words[index - 1] ?? "");
  const first = words.findIndex((_, index) => !isOption(index));
  return {
    options: words.filter((_, index) => isOption(index)),
    leading: words.slice(0, Math.max(first, 0)),
    operands: words.filter((_, index) => !isOption(index)),
  };
}

function byPattern(up: RegExp, down: RegExp): ServiceProbe["read"] {
  return (state) => ({ state, running: down.test(state) ? false : up.test(state) || null });
}

function systemd(words: string[], lines: string): ServiceProbe[] {
  const { options, operands } = split(words, /^(-[sHM]|--signal|--job-mode)$/);
  const [verb = "", ...units] = operands;
  const isUser = options.includes("--user");
  return (/(start|^reload)$/.test(verb) ? units : []).map((name) => ({
    manager: "systemd",
    name,
    stateCommand: ["systemctl", ...(isUser ? ["--user"] : []), "status", name, "--no-pager", "--full", "-n", "0"],
    logCommands: {
      [`journal:${name}`]: ["journalctl", isUser ? "--user-unit" : "-u", name, "--no-pager", "-n", lines],
    },
    read(output): ReturnType<ServiceProbe["read"]> {
      const telling = output.match(/^ *(Active|Process|Main PID|Status): .*/gm)?.map((line) => line.trim());
      const down = /Active: (failed|inactive|activating \(auto-restart)|could not be found/;
      return byPattern(/Active: active/, down)(telling?.join("\n") ?? output);
    },
  }));
}

interface Pm2Process {
  name?: string;
  pm_id?: number;
  pm2_env?: { status?: string; restart_time?: number; exit_code?: number };
}

/** `pm2 jlist` holds every process's environment, so nothing of it is shown but these few fields. */
function readPm2(output: string, wanted: string): ReturnType<ServiceProbe["read"]> {
  const start = output.search(/^\[(\s*\{|\])/m);
  if (start < 0) return { state: output, running: /daemon is not running/.test(output) ? false : null };
  let all: Pm2Process[];
  try {
    all = JSON.parse(output.slice(start, output.lastIndexOf("]") + 1));
  } catch {
    return { state: "pm2 jlist printed something other than JSON", running: null };
  }
  const mine = all.filter(({ name, pm_id: id }) => ["all", name, String(id)].includes(wanted));
  const rows = mine.map(({ name, pm2_env: env = {} }) => {
    const exit = env.exit_code ? `, last exit code ${env.exit_code}` : "";
    return `${name}: ${env.status}, ${env.restart_time ?? 0} restarts${exit}`;
  });
  const running = mine.length > 0 && mine.every((each) => each.pm2_env?.status === "online");
  return { state: rows.join("\n") || "pm2 has no such process", running };
}

function pm2(words: string[], lines: string): ServiceProbe[] {
  const [verb = "", ...subjects] = split(words, /^(--name|-n|--env|--only|-i|--instances)$/).operands;
  const named = words.find((_, index) => /^(--name|-n|--only)$/.test(words[index - 1] ?? ""));
  const names =
    named?.split(",") ?? subjects.map((subject) => (/\.(\w?js|json|ts|ya?ml|py)$/.test(subject) ? "all" : subject));
  return (/start|reload/i.test(verb) ? names : []).map((name) => ({
    manager: "pm2",
    name,
    stateCommand: ["pm2", "jlist"],
    logCommands: { [`pm2:${name}`]: ["pm2", "logs", name, "--nostream", "--raw", "--lines", lines] },
    read: (output) => readPm2(output, name),
  }));
}

function compose(program: string[], words: string[], lines: string): ServiceProbe[] {
  const { leading, operands } = split(words, /^(-[fpt]|--(file|project-\w+|env-file|profile|timeout|scale|pull))$/);
  const [verb = "", ...services] = operands;
  if (!/^(up|start|restart)$/.test(verb)) return [];
  const name = services.join(" ") || "compose";
  return [
    {
      manager: "docker",
      name,
      stateCommand: [...program, ...leading, "ps", "-a", ...services],
      logCommands: {
        [`compose:${name}`]: [...program, ...leading, "logs", "--no-color", "--tail", lines, ...services],
      },
      read: byPattern(/\b(Up|running)\b/, /\b(Restarting|Exit(ed)? \(?[1-9]|unhealthy)/i),
    },
  ];
}

function docker(words: string[], lines: string): ServiceProbe[] {
  if (words[0] === "compose") return compose(["docker", "compose"], words.slice(1), lines);
  const [verb = "", ...rest] = split(
    words[0] === "container" ? words.slice(1) : words,
    /^(-[ts]|--(time|timeout|signal))$/,
  ).operands;
  const named = /(?:^| )--name[ =](\S+)/.exec(words.join(" "))?.slice(1) ?? [];
  return (/start$/.test(verb) ? rest : verb === "run" ? named : []).map((name) => ({
    manager: "docker",
    name,
    stateCommand: ["docker", "inspect", "--format", DOCKER_STATE, name],
    logCommands: { [`docker:${name}`]: ["docker", "logs", "--tail", lines, name] },
    read: byPattern(/^running/, /^(exited|dead|restarting|created|paused)|no such (object|container)/i),
  }));
}

function supervisor(words: string[]): ServiceProbe[] {
  const { leading, operands } = split(words, /^(-[csup]|--(configuration|serverurl|username|password))$/);
  const [verb = "", ...names] = operands;
  const program = ["supervisorctl", ...leading];
  return (/start$/.test(verb) ? names : []).map((name) => ({
    manager: "supervisor",
    name,
    stateCommand: [...program, "status", name],
    logCommands: Object.fromEntries(
      (/^all$|:\*?$/.test(name) ? [] : ["stdout", "stderr"]).map((stream) => [
        `supervisor:${name} ${stream}`,
        [...program, "tail", "-16000", name, stream],
      ]),
    ),
    read: byPattern(/\bRUNNING\b/, /\b(FATAL|BACKOFF|EXITED|STOPPED)\b|no such (process|group)/),
  }));
}

const READERS = new Map<string, (words: string[], lines: string) => ServiceProbe[]>([
  ["systemctl", systemd],
  ["service", ([name = "", verb = ""], lines) => systemd([verb, name], lines)],
  ["pm2", pm2],
  ["docker", docker],
  ["docker-compose", (words, lines) => compose(["docker-compose"], words, lines)],
  ["supervisorctl", supervisor],
]);

/**
 * A guess from the words alone, so that it sees through `sudo`, `npx` and `sh -c`. The words only ever become quoted
 * arguments of the commands above.
 */
export function servicesOf(restartCmd: string, logLines: number): ServiceProbe[] {
  const commands = restartCmd.replace(/\\\n|["']|\d?>>?\s*&?[^\s;&|]+/g, (text) => (text.length > 1 ? " " : ""));
  const probes = commands.split(/[;&|\n()]+/).flatMap((command) => {
    const words = command
      .replace(/(^|\s)#.*/, "")
      .trim()
      .split(/\s+/);
    return words.flatMap((word, index) => {
      const program = word.replace(/.*\//, "");
      return READERS.get(program)?.(words.slice(index + 1), String(logLines)) ?? [];
    });
  });
  const known = probes.filter(({ name }) => !/[$`]/.test(name));
  return [...new Map(known.map((probe) => [`${probe.manager} ${probe.name}`, probe])).values()].slice(0, MOST_SERVICES);
}
