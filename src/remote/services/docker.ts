import { type Answer, runningBy, type ServiceProbe, type ServiceState, split } from "./probe.ts";

const STATE =
  "{{.State.Status}}, exit code {{.State.ExitCode}}, {{.RestartCount}} restarts, OOMKilled={{.State.OOMKilled}} {{.State.Error}}";

/** `ps -a` also lists what failed long ago. */
function readCompose({ output: state }: Answer): ServiceState {
  const running = runningBy(state, /\b(Up|running)\b/, /\b(Restarting|Exit(ed)? \(?[1-9]|unhealthy)/i);
  const isLooping = /\bRestarting\b/i.test(state);
  const hasDied = isLooping || /\bExited \([1-9]\d*\) (Less than a|\d+) seconds? ago/.test(state);
  return { state, running, hasDied, isLooping, restarts: 0 };
}

function readContainer({ output: state }: Answer): ServiceState {
  return {
    state,
    running: runningBy(state, /^running/, /^(exited|dead|restarting|created|paused)|no such (object|container)/i),
    hasDied: /^(dead|restarting|exited, exit code [1-9])/.test(state),
    isLooping: state.startsWith("restarting"),
    restarts: Number(/(\d+) restarts/.exec(state)?.[1] ?? 0),
  };
}

export function compose(command: string[], words: string[]): ServiceProbe[] {
  const { leading, operands } = split(words, /^(-[fpt]|--(file|project-\w+|env-file|profile|timeout|scale|pull))$/);
  const [verb = "", ...services] = operands;
  if (!/^(up|start|restart)$/.test(verb)) return [];
  const program = [...command, ...leading];
  return [
    {
      manager: "docker",
      name: services.join(" ") || "compose",
      program,
      stateCommand: [...program, "ps", "-a", ...services],
      logSource: `compose:${services.join(" ") || "all"}`,
      read: readCompose,
    },
  ];
}

export function docker(words: string[]): ServiceProbe[] {
  if (words[0] === "compose") return compose(["docker", "compose"], words.slice(1));
  const [verb = "", ...rest] = split(
    words[0] === "container" ? words.slice(1) : words,
    /^(-[ts]|--(time|timeout|signal))$/,
  ).operands;
  const named = /(?:^| )--name[ =](\S+)/.exec(words.join(" "))?.slice(1) ?? [];
  return (/start$/.test(verb) ? rest : verb === "run" ? named : []).map((name) => ({
    manager: "docker",
    name,
    program: ["docker"],
    stateCommand: ["docker", "inspect", "--format", STATE, name],
    logSource: `docker:${name}`,
    read: readContainer,
  }));
}
