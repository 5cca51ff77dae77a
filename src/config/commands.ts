import type { Target } from "./types.ts";

/** A command of a deploy, with the key that it comes from. */
export interface ConfiguredCommand {
  key: string;
  command: string;
}

/** In the order in which they run. */
export function commandsOf(target: Target): ConfiguredCommand[] {
  const { beforeRestart, migrate, trial, restartCmd, slots, healthCheck: check, afterDeploy } = target;
  const all = [
    ...beforeRestart.map((command) => ["before_restart", command]),
    ["migrate", migrate],
    ["trial", trial],
    ["restart_cmd", restartCmd],
    ["slots.start", slots?.start],
    ["health_check", check && "command" in check ? check.command : undefined],
    ["slots.switch", slots?.switch],
    ["slots.stop", slots?.stop],
    ...afterDeploy.map((command) => ["after_deploy", command]),
  ];
  return all.flatMap(([key = "", command]) => (command === undefined ? [] : [{ key, command }]));
}

/** A slot's command as it reads on `port`. It is for looking at, and is never run. */
export function withPort(command: string, port: number): string {
  return command.replace(/\$(PORT\b|\{PORT\})/g, String(port));
}
