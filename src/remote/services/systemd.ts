import { type Answer, runningBy, type ServiceProbe, type ServiceState, split } from "./probe.ts";

const DOWN = /Active: (failed|inactive|activating \(auto-restart)|could not be found/;

function read({ output, detail }: Answer): ServiceState {
  const telling = output.match(/^ *(Active|Process|Main PID|Status): .*/gm)?.map((line) => line.trim());
  const property = (name: string): string => new RegExp(`^${name}=(.*)$`, "m").exec(detail)?.[1] ?? "";
  const restarts = Number(property("NRestarts"));
  const state = [...(telling ?? [output]), ...(restarts > 0 ? [`Restarts: ${restarts}`] : [])].join("\n");
  // A job, or a service that waits for its socket, is inactive when all is well.
  const mustRun = /^(simple|exec|notify|forking)/.test(property("Type")) && property("TriggeredBy") === "";
  const hasDied =
    /Active: (failed|activating \(auto-restart)/.test(state) || (mustRun && /Active: inactive/.test(state));
  const isYoung = /Active: .*; \d+m?s ago/.test(state);
  const isLooping = /\(auto-restart|start-limit-hit/.test(state) || (restarts >= 2 && (hasDied || isYoung));
  return { state, running: runningBy(state, /Active: active/, DOWN), hasDied, isLooping, restarts };
}

export function systemd(words: string[]): ServiceProbe[] {
  const { options, operands } = split(words, /^(-[sHM]|--signal|--job-mode)$/);
  const [verb = "", ...units] = operands;
  const program = ["systemctl", ...(options.includes("--user") ? ["--user"] : [])];
  return (/(start|^reload)$/.test(verb) ? units : []).map((name) => ({
    manager: "systemd",
    name,
    program,
    stateCommand: [...program, "status", name, "--no-pager", "--full", "-n", "0"],
    detailCommand: [...program, "show", name, "--property=NRestarts,Type,TriggeredBy"],
    logSource: `journal:${name}`,
    read,
  }));
}
