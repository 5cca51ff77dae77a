import { isLoopback, portOf } from "../../base/urls.ts";
import type { Target } from "../../config/types.ts";
import { ownerOf } from "../status/listeners.ts";
import { describeDisk, describeMemory } from "../status/resources.ts";
import type { Findings, Service } from "./findings.ts";
import { DISK_FULL, OUT_OF_MEMORY, SIGNS, type Sign, signOf } from "./signs.ts";

export interface Cause {
  id: string;
  title: string;
  /** Where `line` is from: a log, a service manager, or a measurement. */
  source: string;
  line: string;
  hint: string;
}

const NEARLY_FULL = { diskBytes: 50_000_000, memoryShare: 0.02 };

function causeOf({ id, title, hint }: Omit<Sign, "patterns">, source: string, line: string): Cause {
  return { id, title, source, line: line.trim(), hint };
}

/** The latest line for each sign. Node prints an error's `code:` again below its message, which says more. */
function fromLines({ services, logs }: Findings): Cause[] {
  const texts = [
    ...services
      .filter(({ running }) => running !== null)
      .map(({ manager, state }) => ({ source: manager, lines: state.split("\n") })),
    ...logs,
  ];
  const latest = new Map<Sign, Cause>();
  for (const { source, lines } of texts) {
    for (const line of lines) {
      const sign = signOf(line);
      if (sign && !(latest.has(sign) && /\bcode: '\w+',?$/.test(line))) latest.set(sign, causeOf(sign, source, line));
    }
  }
  return SIGNS.flatMap((sign) => latest.get(sign) ?? []);
}

function fromMeasurements({ disk, memory }: Findings): Cause[] {
  const isFull =
    disk &&
    ((disk.used_percent >= 95 && disk.available_bytes < NEARLY_FULL.diskBytes) || disk.inodes_used_percent === 100);
  const isShort =
    memory && memory.available_bytes + memory.swap_free_bytes < memory.total_bytes * NEARLY_FULL.memoryShare;
  return [
    ...(isFull ? [causeOf(DISK_FULL, "disk", describeDisk(disk))] : []),
    ...(isShort ? [causeOf(OUT_OF_MEMORY, "memory", describeMemory(memory))] : []),
  ];
}

function withPortHolder(cause: Cause, { listeners }: Findings): Cause {
  if (cause.id !== "port_in_use") return cause;
  const ports = [...cause.line.matchAll(/(?:[\d:\]*a-z]:|port |', )(\d{2,5})\b(?![:.]\d)/gi)].map(([, port]) =>
    Number(port),
  );
  const holder = listeners.find(({ port, process }) => process !== null && port === ports.at(-1));
  return holder ? { ...cause, hint: `${ownerOf(holder)} holds port ${holder.port}. ${cause.hint}` } : cause;
}

export function crashLoop({ manager, name, state }: Service): Cause {
  const hint =
    "It ends soon after each start. The end of its log says why; `remote-bridge rollback` returns to the last healthy deploy.";
  return causeOf(
    { id: "crash_loop", title: `${name} is in a crash loop`, hint },
    manager,
    state.replaceAll("\n", "; "),
  );
}

export function causesIn(findings: Findings): Cause[] {
  const all = [...fromMeasurements(findings), ...fromLines(findings)];
  return [...new Map(all.map((cause) => [cause.id, withPortHolder(cause, findings)])).values()];
}

/** What is wrong, whether or not a cause was found. Docker can publish a port with no listener on it. */
export function symptomsIn({ services, listeners }: Findings, { healthCheck, slots }: Target): string[] {
  const symptoms = services.flatMap(({ name, running }) => (running === false ? [`${name} is not running.`] : []));
  const url = healthCheck && "url" in healthCheck ? new URL(healthCheck.url) : undefined;
  if (!url || !isLoopback(url) || services.some(({ manager }) => manager === "docker")) return symptoms;
  const ports = slots?.ports ?? [portOf(url)];
  if (listeners.length === 0 || listeners.some(({ port }) => ports.includes(port))) return symptoms;
  return [...symptoms, `Nothing listens on port ${ports.join(" or ")}, which health_check asks.`];
}
