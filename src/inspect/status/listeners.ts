import { type Script, sh } from "../../base/shell.ts";
import { heading, type Section, textOf } from "../../remote/sections.ts";

/** A listening TCP socket. Only root sees the processes of other users. */
export interface Listener {
  address: string;
  port: number;
  pid: number | null;
  process: string | null;
}

/** Reads /proc as ss does, so Linux needs neither ss nor netstat. State 0A is LISTEN. */
export const LISTENERS_SCRIPT: Script = sh`if [ -r /proc/net/tcp ]; then
  sockets=$(cat /proc/net/tcp /proc/net/tcp6 | awk '$4 == "0A" { print $2, $10 }')
  ${heading("sockets")}; echo "$sockets"
  ${heading("owners")}
  ls -l /proc/[0-9]*/fd/ | RB_SOCKETS=$sockets awk '
    BEGIN { n = split(ENVIRON["RB_SOCKETS"], words); for (i = 2; i <= n; i += 2) wanted["socket:[" words[i] "]"] = words[i] }
    /^\/proc\// { split($0, path, "/") }
    $NF in wanted { print wanted[$NF], path[3] }
  ' | while read -r inode pid; do read -r name <"/proc/$pid/comm" && echo "$inode $pid $name"; done
else
  ${heading("netstat")}; netstat -an | grep LISTEN
fi`;

/** The kernel prints an address as 32-bit words in the machine's byte order, taken here to be little-endian. */
function addressOf(hex: string): string {
  const bytes = Buffer.from(hex, "hex").swap32();
  if (bytes.length === 4) return bytes.join(".");
  if (bytes.toString("hex").startsWith(`${"0".repeat(20)}ffff`)) return bytes.subarray(12).join(".");
  const groups = bytes.toString("hex").replace(/(.{4})(?!$)/g, "$1:");
  return new URL(`http://[${groups}]`).hostname.slice(1, -1);
}

function fromProc(sockets: string, owners: string): Listener[] {
  const rows = [...owners.matchAll(/^(\d+) (\d+) (.*)$/gm)].sort((one, other) => Number(one[2]) - Number(other[2]));
  return [...sockets.matchAll(/^([\dA-F]{8}|[\dA-F]{32}):([\dA-F]{4}) (\d+)$/gm)].map(
    ([, hex = "", port = "", inode]) => {
      const [, , pid, name = null] = rows.find((row) => row[1] === inode) ?? [];
      return { address: addressOf(hex), port: Number.parseInt(port, 16), pid: pid ? Number(pid) : null, process: name };
    },
  );
}

function fromNetstat(text: string): Listener[] {
  const rows = [...text.matchAll(/^tcp\S* +\d+ +\d+ +(\S+)[.:](\d+) /gm)];
  return rows.map(([, address = "", port]) => ({ address, port: Number(port), pid: null, process: null }));
}

function endpointOf({ address, port }: Listener): string {
  return `${address.includes(":") ? `[${address}]` : address}:${port}`;
}

export function listenersIn(sections: Section[]): Listener[] {
  const all = [
    ...fromProc(textOf(sections, "sockets"), textOf(sections, "owners")),
    ...fromNetstat(textOf(sections, "netstat")),
  ];
  const distinct = new Map(all.map((listener) => [endpointOf(listener), listener]));
  return [...distinct.values()].sort((one, other) => one.port - other.port);
}

export function ownerOf({ process, pid }: Listener): string {
  return process === null ? "" : `${process} (pid ${pid})`;
}

export function listenerRows(listeners: Listener[]): string[][] {
  const texts = listeners.map((listener) => `${endpointOf(listener)} ${ownerOf(listener)}`);
  return (texts.length > 0 ? texts : ["nothing"]).map((text, index) => [index === 0 ? "Listening" : "", text]);
}
