import { usageError } from "../base/errors.ts";
import { LOOPBACK } from "../transport/join-streams.ts";

export interface Address {
  host: string;
  port: number;
}

// As `--json` shows them.

/** `host` is as the server sees it. */
export interface Forward extends Address {
  local_port: number;
}

/** `host` is as this machine sees it. */
export interface Reverse extends Address {
  remote_port: number;
}

export interface Socks {
  local_port: number;
}

export interface Tunnels {
  forwards: Forward[];
  reverse: Reverse[];
  socks: Socks[];
}

const HIGHEST_PORT = 65_535;

/** `PORT:HOST:PORT`, or `PORT:PORT` or `PORT` for the other end's own loopback. A first port of 0 is any free one. */
function parseSpec(text: string, first: "LOCAL" | "REMOTE"): [number, Address] {
  const [, listening, bracketed, name, far] = /^(\d+)(?:(?::\[([\w:.%]+)\]|:(\w[\w.-]*))?:(\d+))?$/.exec(text) ?? [];
  const address = { host: bracketed ?? name ?? "localhost", port: Number(far ?? listening) };
  if (Number(listening) <= HIGHEST_PORT && address.port >= 1 && address.port <= HIGHEST_PORT)
    return [Number(listening), address];
  throw usageError(
    `"${text}" is not ${first}_PORT:HOST:PORT, with ports up to ${HIGHEST_PORT}.`,
    `For example: 8080:localhost:3000. The ${first.toLowerCase()} end is always ${LOOPBACK}.`,
  );
}

function parseSocks(text: string): Socks {
  if (/^\d+$/.test(text) && Number(text) <= HIGHEST_PORT) return { local_port: Number(text) };
  throw usageError(
    `--socks "${text}" is not a port up to ${HIGHEST_PORT}.`,
    `For example: --socks 1080. It always listens on ${LOOPBACK}.`,
  );
}

export function parseTunnels({ forwards, reverse, socks }: Record<keyof Tunnels, string[]>): Tunnels {
  if (forwards.length + reverse.length + socks.length === 0) {
    throw usageError(
      "There is nothing to forward.",
      "Give LOCAL_PORT:HOST:PORT, --reverse REMOTE_PORT:HOST:PORT or --socks PORT.",
    );
  }
  return {
    forwards: forwards.map((text) => parseSpec(text, "LOCAL")).map(([port, to]) => ({ local_port: port, ...to })),
    reverse: reverse.map((text) => parseSpec(text, "REMOTE")).map(([port, to]) => ({ remote_port: port, ...to })),
    socks: socks.map(parseSocks),
  };
}

function describeAddress({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export function describeForward(forward: Forward): string {
  return `${LOOPBACK}:${forward.local_port} -> ${describeAddress(forward)}`;
}

export function describeReverse(reverse: Reverse): string {
  return `the server's ${LOOPBACK}:${reverse.remote_port} -> this machine's ${describeAddress(reverse)}`;
}

export function describeTunnels({ forwards, reverse, socks }: Tunnels): string[] {
  return [
    ...forwards.map(describeForward),
    ...reverse.map(describeReverse),
    ...socks.map(({ local_port: port }) => `${LOOPBACK}:${port} -> any address (SOCKS)`),
  ];
}
