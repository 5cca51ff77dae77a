import { lines, remotePath, type Script, sh } from "../../base/shell.ts";
import { formatBytes, plural } from "../../base/text.ts";
import type { Target } from "../../config/types.ts";
import { heading, type Section, textOf } from "../../remote/sections.ts";

export interface Memory {
  total_bytes: number;
  available_bytes: number;
  swap_total_bytes: number;
  swap_free_bytes: number;
}

/** The file system that holds `remote_path`. */
export interface Disk {
  mount: string;
  total_bytes: number;
  available_bytes: number;
  used_percent: number;
  inodes_used_percent: number | null;
}

/** Null stands for what this server does not tell. */
export interface Resources {
  /** Over 1, 5 and 15 minutes. */
  load: number[] | null;
  cpus: number | null;
  memory: Memory | null;
  disk: Disk | null;
}

/** Sets `$nearest` to `remote_path`, or to the nearest thing above it that exists. */
export function nearestExisting(target: Target): Script {
  return sh`nearest=${remotePath(target.remotePath)}
while [ ! -e "$nearest" ] && [ ! -L "$nearest" ]; do nearest=$(dirname "$nearest"); done`;
}

export function resourcesScript(target: Target): Script {
  return lines(
    nearestExisting(target),
    sh`${heading("load")}; cat /proc/loadavg || sysctl -n vm.loadavg`,
    sh`${heading("cpus")}; nproc || getconf _NPROCESSORS_ONLN`,
    sh`${heading("memory")}; cat /proc/meminfo`,
    sh`${heading("disk")}; LC_ALL=C df -Pk "$nearest"`,
    sh`${heading("inodes")}; LC_ALL=C df -Pi "$nearest"`,
  );
}

function memoryIn(meminfo: string): Memory | null {
  const bytes = (name: string): number => Number(new RegExp(`^${name}: +(\\d+)`, "m").exec(meminfo)?.[1] ?? 0) * 1024;
  if (bytes("MemTotal") === 0) return null;
  return {
    total_bytes: bytes("MemTotal"),
    available_bytes: meminfo.includes("MemAvailable") ? bytes("MemAvailable") : bytes("MemFree") + bytes("Cached"),
    swap_total_bytes: bytes("SwapTotal"),
    swap_free_bytes: bytes("SwapFree"),
  };
}

function diskIn(blocks: string, inodes: string): Disk | null {
  const [, total, available, percent, mount] = /(\d+) +\d+ +(-?\d+) +(\d+)% +(.*)$/.exec(blocks) ?? [];
  if (mount === undefined) return null;
  // BSD adds the inodes' columns after those of the blocks.
  const inodesPercent = /(\d+)% +\/.*$/.exec(inodes)?.[1];
  return {
    mount,
    total_bytes: Number(total) * 1024,
    available_bytes: Math.max(Number(available), 0) * 1024,
    used_percent: Number(percent),
    inodes_used_percent: inodesPercent === undefined ? null : Number(inodesPercent),
  };
}

export function resourcesIn(sections: Section[]): Resources {
  const load = textOf(sections, "load").match(/\d+\.\d+/g);
  return {
    load: load?.slice(0, 3).map(Number) ?? null,
    cpus: Number(textOf(sections, "cpus")) || null,
    memory: memoryIn(textOf(sections, "memory")),
    disk: diskIn(textOf(sections, "disk"), textOf(sections, "inodes")),
  };
}

export function describeMemory({ available_bytes, total_bytes, swap_total_bytes, swap_free_bytes }: Memory): string {
  const swap = swap_total_bytes > 0 ? `${formatBytes(swap_total_bytes - swap_free_bytes)} of swap used` : "no swap";
  return `${formatBytes(available_bytes)} of ${formatBytes(total_bytes)} available, ${swap}`;
}

export function describeDisk({ available_bytes, total_bytes, used_percent, inodes_used_percent, mount }: Disk): string {
  const inodes = (inodes_used_percent ?? 0) >= 90 ? `, ${inodes_used_percent}% of inodes` : "";
  return `${formatBytes(available_bytes)} of ${formatBytes(total_bytes)} free on ${mount} (${used_percent}% used${inodes})`;
}

export function resourceRows({ load, cpus, memory, disk }: Resources): string[][] {
  const onCpus = cpus ? ` on ${plural(cpus, "CPU")}` : "";
  return [
    ["Load", load ? load.map((each) => each.toFixed(2)).join(" ") + onCpus : "unknown"],
    ["Memory", memory ? describeMemory(memory) : "unknown"],
    ["Disk", disk ? describeDisk(disk) : "unknown"],
  ];
}
