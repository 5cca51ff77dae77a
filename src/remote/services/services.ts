import { withPort } from "../../config/commands.ts";
import type { Target } from "../../config/types.ts";
import { compose, docker } from "./docker.ts";
import { pm2 } from "./pm2.ts";
import type { ServiceProbe } from "./probe.ts";
import { supervisor } from "./supervisor.ts";
import { systemd } from "./systemd.ts";

const MOST_SERVICES = 4;

const READERS = new Map<string, (words: string[]) => ServiceProbe[]>([
  ["systemctl", systemd],
  ["service", ([name = "", verb = ""]) => systemd([verb, name])],
  ["pm2", pm2],
  ["docker", docker],
  ["docker-compose", (words) => compose(["docker-compose"], words)],
  ["supervisorctl", supervisor],
]);

/**
 * The services that a command starts, given its `$PORT` if it has one. A guess from the words alone, so that it sees
 * through `sudo`, `npx` and `sh -c`. The words only ever become quoted arguments of a probe's commands.
 */
export function servicesOf(text = "", port?: number): ServiceProbe[] {
  const filled = port === undefined ? text : withPort(text, port);
  const commands = filled.replace(/\\\n|["']|\d?>>?\s*&?[^\s;&|]+/g, (found) => (found.length > 1 ? " " : ""));
  const probes = commands.split(/[;&|\n()]+/).flatMap((command) => {
    const words = command
      .replace(/(^|\s)#.*/, "")
      .trim()
      .split(/\s+/);
    return words.flatMap((word, index) => READERS.get(word.replace(/.*\//, ""))?.(words.slice(index + 1)) ?? []);
  });
  const known = probes.filter(({ name }) => !/[$`]/.test(name));
  return [...new Map(known.map((probe) => [`${probe.manager} ${probe.name}`, probe])).values()].slice(0, MOST_SERVICES);
}

/** With `slots`, those of both ports. */
export function servicesOfTarget({ restartCmd, slots }: Target): ServiceProbe[] {
  return slots ? slots.ports.flatMap((port) => servicesOf(slots.start, port)) : servicesOf(restartCmd);
}
