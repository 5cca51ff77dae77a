import { type Script, sh } from "../base/shell.ts";
import type { Target } from "../config/types.ts";
import type { ServiceProbe } from "../remote/services/probe.ts";
import { servicesOfTarget } from "../remote/services/services.ts";

/** Where a program's log starts: at a time on the server's clock, or that many lines from its end. */
export type Start = { since: string | Script } | { lines: number };

export interface ProgramSource {
  name: string;
  command(start: Start, follow: boolean): (string | Script)[];
}

export const PROGRAM_SOURCE = /^(journal|docker|compose|pm2|supervisor):\s*(\S.*)$/;

/** How much is read of a log that cannot be asked for what came after a time. */
export const UNTIMED_LINES = 200;
const BYTES_PER_LINE = 400;

export function isUntimed(source: string): boolean {
  return /^(pm2|supervisor):/.test(source);
}

/** The manager's program as the target's own commands call it. */
function programFor(target: Target, kind: string): string[] | undefined {
  const probes = servicesOfTarget(target);
  return probes.find(({ logSource = "supervisor:" }) => logSource.startsWith(`${kind}:`))?.program;
}

function journal(target: Target, unit: string): ProgramSource["command"] {
  const isUserUnit = /\bsystemctl\b[^;&|]*\s--user\b/.test(target.restartCmd ?? target.slots?.start ?? "");
  return (start, follow) => [
    ...["journalctl", "-u", unit, ...(isUserUnit ? ["--user-unit", unit] : []), "--no-pager"],
    ...("since" in start ? ["--since", sh`@${start.since}`, "--no-tail"] : ["-n", String(start.lines)]),
    ...(follow ? ["-f"] : []),
  ];
}

function containers(program: string[], names: string[]): ProgramSource["command"] {
  return (start, follow) => [
    ...program,
    ...("since" in start ? ["--since", start.since] : ["--tail", String(start.lines)]),
    ...(follow ? ["-f"] : []),
    ...(names.some((name) => name.startsWith("-")) ? ["--", ...names] : names),
  ];
}

function linesOf(start: Start, follow: boolean): number {
  if ("lines" in start) return start.lines;
  return follow ? 0 : UNTIMED_LINES;
}

function sourcesOf(target: Target, name: string, kind: string, subject: string): ProgramSource[] {
  if (kind === "supervisor") {
    const program = programFor(target, kind) ?? ["supervisorctl"];
    return ["stdout", "stderr"].map((stream) => ({
      name: `${name} ${stream}`,
      command: (start, follow) => {
        const bytes = Math.max(linesOf(start, follow) * BYTES_PER_LINE, 16_000);
        return [...program, "tail", follow ? "-f" : `-${bytes}`, subject, stream];
      },
    }));
  }
  if (kind === "pm2") {
    const command: ProgramSource["command"] = (start, follow) => [
      ...["pm2", "logs", subject, ...(follow ? [] : ["--nostream"])],
      ...["--raw", "--lines", String(linesOf(start, follow))],
    ];
    return [{ name, command }];
  }
  if (kind === "journal") return [{ name, command: journal(target, subject) }];
  if (kind === "docker") return [{ name, command: containers(["docker", "logs"], [subject]) }];
  const program = [...(programFor(target, kind) ?? ["docker", "compose"]), "logs", "--no-color"];
  return [{ name, command: containers(program, subject === "all" ? [] : subject.split(/\s+/)) }];
}

export function programSources(target: Target): ProgramSource[] {
  return [...new Set(target.logs)].flatMap((name) => {
    const [, kind = "", subject] = PROGRAM_SOURCE.exec(name) ?? [];
    return subject === undefined ? [] : sourcesOf(target, name, kind, subject);
  });
}

/** The target, with the services' own logs among its `logs` unless they are there already. */
export function withServiceLogs(target: Target, probes: ServiceProbe[]): Target {
  const plain = (source: string): string => source.replace(/:\s+/, ":").replace(/\.service$/, "");
  const isListed = (source: string): boolean =>
    target.logs.some(
      (name) => plain(name) === plain(source) || (source.startsWith("pm2:") && name.includes(".pm2/logs/")),
    );
  const own = probes.flatMap(({ logSource }) => (logSource === undefined || isListed(logSource) ? [] : [logSource]));
  return { ...target, logs: [...target.logs, ...own] };
}

const REMARKS: Record<string, RegExp> = {
  journal: /^-- (No entries|Logs begin|Journal begins).* --$/,
  pm2: /^(\[TAILING\] .*|\S.* last \d+ lines:|\[PM2\] .*|)$/,
  supervisor: /^(==> Press Ctrl-C to exit <==|\S+: ERROR \(no log file\)|)$/,
};

/** What a program says of itself, which is not part of the log. */
export function isRemark(source: string, line: string): boolean {
  const kind = PROGRAM_SOURCE.exec(source)?.[1] ?? "";
  return REMARKS[kind]?.test(Bun.stripANSI(line)) ?? false;
}
