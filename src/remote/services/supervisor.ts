import { type Answer, runningBy, type ServiceProbe, type ServiceState, split } from "./probe.ts";

/** supervisor keeps no count, so it is taken from its own log: the crashes since the program was last stopped. */
function crashesIn(log: string, name: string): number {
  const lines = log.split("\n");
  const program = name.replace(/.*:/, "");
  const stopped = lines.findLastIndex(
    (line) => line.includes(`stopped: ${program} (`) || line.includes(`gave up: ${program} `),
  );
  return lines.slice(stopped + 1).filter((line) => line.includes(`exited: ${program} (`)).length;
}

function read({ output: state, detail }: Answer, name: string): ServiceState {
  const restarts = crashesIn(detail, name);
  const isYoung = /\bSTARTING\b|uptime 0:00:/.test(state);
  return {
    state,
    running: runningBy(state, /\bRUNNING\b/, /\b(FATAL|BACKOFF|EXITED|STOPPED)\b|no such (process|group)/),
    // Among several programs, one may be a job that is meant to end.
    hasDied: (state.includes("\n") ? /\b(FATAL|BACKOFF)\b/ : /\b(FATAL|BACKOFF|EXITED)\b/).test(state),
    isLooping: /\b(FATAL|BACKOFF) +Exited too quickly/.test(state) || (restarts >= 2 && isYoung),
    restarts,
  };
}

export function supervisor(words: string[]): ServiceProbe[] {
  const { leading, operands } = split(words, /^(-[csup]|--(configuration|serverurl|username|password))$/);
  const [verb = "", ...rest] = operands;
  const program = ["supervisorctl", ...leading];
  return (verb === "signal" ? rest.slice(1) : /start$/.test(verb) ? rest : []).map((name) => ({
    manager: "supervisor",
    name,
    program,
    stateCommand: [...program, "status", name],
    detailCommand: [...program, "maintail", "-16000"],
    logSource: /^all$|:\*?$/.test(name) ? undefined : `supervisor:${name}`,
    read: (answer) => read(answer, name),
  }));
}
