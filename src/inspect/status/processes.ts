import { type Script, sh } from "../../base/shell.ts";
import { heading, type Section, textOf } from "../../remote/sections.ts";

/** A program's name and not its arguments, which may hold secrets. */
export interface Process {
  pid: number;
  name: string;
  /** Of one core. */
  cpu_percent: number;
  memory_bytes: number;
}

const TOP = 5;

/** The time, then `PID TICKS PAGES NAME` for each process. A name may hold spaces and brackets. */
const SAMPLE = sh`cat /proc/uptime; cat /proc/[0-9]*/stat | awk '{
  pid = $1; name = $0; sub(/^[^(]*\(/, "", name); sub(/\) [^)]*$/, "", name); sub(/^.*\) /, "")
  if ($22 > 0) printf "%s %.0f %s %s\n", pid, $12 + $13, $22, name
}'`;

/** Takes two samples around `meanwhile`, since ps gives only the average over a process's whole life. */
export function processesScript(meanwhile: Script): Script {
  return sh`if [ -r /proc/self/stat ]; then
  ${heading("before")}; ${SAMPLE}; sleep 0.2 &
fi
${meanwhile}
wait
if [ -r /proc/self/stat ]; then
  ${heading("after")}; ${SAMPLE}; ${heading("page")}; getconf PAGESIZE
else
  ${heading("ps")}; LC_ALL=C ps -A -o pid= -o pcpu= -o rss= -o comm=
fi`;
}

function rowsOf(text: string): { pid: number; cpu: number; size: number; name: string }[] {
  const rows = [...text.matchAll(/^ *(\d+) +([\d.]+) +(\d+) +(.*)$/gm)];
  return rows.map(([, pid, cpu, size, name = ""]) => ({
    pid: Number(pid),
    cpu: Number(cpu),
    size: Number(size),
    name,
  }));
}

/** /proc counts 100 ticks a second, so ticks a second are a percentage. */
function fromProc(before: string, after: string, pageBytes: number): Process[] {
  const seconds = Math.max(Number.parseFloat(after) - Number.parseFloat(before), 0.01) || 1;
  const earlier = new Map(rowsOf(before).map(({ pid, cpu }) => [pid, cpu]));
  return rowsOf(after).map(({ pid, cpu, size, name }) => ({
    pid,
    name,
    cpu_percent: Math.max(Math.round((cpu - (earlier.get(pid) ?? 0)) / seconds), 0),
    memory_bytes: size * pageBytes,
  }));
}

/** The busiest processes, and then the largest. */
export function topProcessesIn(sections: Section[]): Process[] {
  const all = [
    ...fromProc(textOf(sections, "before"), textOf(sections, "after"), Number(textOf(sections, "page")) || 4096),
    ...rowsOf(textOf(sections, "ps")).map(({ pid, cpu, size, name }) => ({
      pid,
      name,
      cpu_percent: cpu,
      memory_bytes: size * 1024,
    })),
  ];
  const busy = all.filter((each) => each.cpu_percent >= 10).sort((one, other) => other.cpu_percent - one.cpu_percent);
  const large = all.toSorted((one, other) => other.memory_bytes - one.memory_bytes);
  return [...new Set([...busy.slice(0, TOP), ...large.slice(0, TOP)])];
}
