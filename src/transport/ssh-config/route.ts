import { join, resolve } from "node:path";
import type { Destination } from "../destination.ts";
import type { Login } from "../login.ts";
import { KEEPALIVE_SECONDS, PATIENCE_SECONDS } from "../pool/liveness.ts";
import { askSsh } from "./ask-ssh.ts";
import { applyConfig, SYSTEM_FOLDER } from "./config.ts";
import { configError } from "./config-file.ts";
import { matchesPattern } from "./patterns.ts";
import { Settings } from "./settings.ts";

const DEFAULT_KEYS = ["ed25519", "ecdsa", "rsa", "ed25519_sk", "ecdsa_sk"].map((type) => `~/.ssh/id_${type}`);
const MOST_HOPS = 10;
const CONNECT_SECONDS = 15;
/** `/dev/null` is a path like any other on Windows. */
const NO_FILE = /^(none|\/dev\/null|(\\+\.\\)?NUL:?)$/i;

/** One server on the way, with its settings' defaults filled in and its paths made absolute. */
export interface Hop {
  settings: Settings;
  /** `deploy@example.com port 22`. */
  server: string;
  /** The target's `ssh_key`, which is also the first of `identityFiles`. */
  sshKey: string | undefined;
  identityFiles: string[];
  /** False when `identityFiles` are the usual names, which need not exist. */
  namesKeys: boolean;
  certificateFiles: string[];
  agent: string | undefined;
  userKnownHosts: string[];
  globalKnownHosts: string[];
  connectSeconds: number;
  /** After this long with no sign of life, work in flight is given up. */
  patienceSeconds: number;
}

export interface Route {
  destination: Destination;
  /** Jump hosts, in the order in which they are passed. */
  jumps: Hop[];
  last: Hop;
}

type Address = Pick<Destination, "host" | "user" | "port" | "sshKey">;

function agentOf(settings: Settings): string | undefined {
  const named = settings.values.identityagent?.[0] ?? "SSH_AUTH_SOCK";
  if (named === "none") return undefined;
  const variable = /^(?:\$(\w+)|(SSH_AUTH_SOCK))$/.exec(named);
  if (!variable) return settings.expandPath(named);
  const windowsAgent = process.platform === "win32" ? "\\\\.\\pipe\\openssh-ssh-agent" : undefined;
  return settings.env[variable[1] ?? named] || windowsAgent;
}

async function resolveHop(address: Address, { env, cwd }: Destination, login: Login): Promise<Hop> {
  const { host, user, port, sshKey } = address;
  const settings = new Settings(host, env);
  if (user !== undefined) settings.values.user = [user];
  if (port !== undefined) settings.values.port = [String(port)];
  const surroundings = { env, cwd, login };
  if (!(await askSsh(address, settings, surroundings))) await applyConfig(settings, surroundings);
  if (!(Number.isInteger(settings.port) && settings.port > 0 && settings.port < 65_536)) {
    throw configError(`Host ${host}`, `"${settings.text("port")}" is not a port.`);
  }
  const paths = (keyword: string, defaults: string[] = []): string[] =>
    (settings.values[keyword] ?? defaults)
      .filter((path) => !NO_FILE.test(path))
      .map((path) => resolve(cwd, settings.expandPath(path)));
  const aliveInterval = settings.seconds("serveraliveinterval");
  const aliveCount = Number(settings.text("serveralivecountmax")) || 3;
  return {
    settings,
    server: `${settings.user}@${settings.hostname} port ${settings.port}`,
    sshKey,
    identityFiles: sshKey ? [...new Set([sshKey, ...paths("identityfile")])] : paths("identityfile", DEFAULT_KEYS),
    namesKeys: sshKey !== undefined || "identityfile" in settings.values,
    certificateFiles: paths("certificatefile"),
    agent: agentOf(settings),
    userKnownHosts: paths("userknownhostsfile", ["~/.ssh/known_hosts", "~/.ssh/known_hosts2"]),
    globalKnownHosts: paths(
      "globalknownhostsfile",
      ["ssh_known_hosts", "ssh_known_hosts2"].map((name) => join(SYSTEM_FOLDER, name)),
    ),
    connectSeconds: settings.seconds("connecttimeout") ?? CONNECT_SECONDS,
    patienceSeconds: aliveInterval ? Math.max(aliveInterval * aliveCount, KEEPALIVE_SECONDS + 1) : PATIENCE_SECONDS,
  };
}

function parseJump(written: string, { alias }: Settings): Address {
  const form = /^(?:ssh:\/\/)?(?:(.+)@)?(?:\[([^\]]+)\]|([^:@]+))(?::(\d+))?\/?$/.exec(written);
  const host = form?.[2] ?? form?.[3];
  if (!form || !host) throw configError(`Host ${alias}`, `ProxyJump "${written}" is not [user@]host[:port].`);
  return { host, user: form[1], port: form[4] ? Number(form[4]) : undefined, sshKey: undefined };
}

/** Only the first host of a `ProxyJump` list is reached through its own proxy settings. */
async function jumpsTo({ settings }: Hop, destination: Destination, login: Login, depth: number): Promise<Hop[]> {
  const list = settings.text("proxyjump");
  if (list === undefined) return [];
  if (depth === MOST_HOPS) throw configError(`Host ${settings.alias}`, "ProxyJump goes round in a circle.");
  const hops: Hop[] = [];
  for (const written of settings.expand(list).split(",")) {
    const hop = await resolveHop(parseJump(written, settings), destination, login);
    hops.push(...(hops.length === 0 ? await jumpsTo(hop, destination, login, depth + 1) : []), hop);
  }
  return hops;
}

export async function resolveRoute(destination: Destination, login: Login): Promise<Route> {
  const last = await resolveHop(destination, destination, login);
  return { destination, jumps: await jumpsTo(last, destination, login, 0), last };
}

export function hopsOf({ jumps, last }: Route): Hop[] {
  return [...jumps, last];
}

/** The variables that `SendEnv` and `SetEnv` give the server. */
export function sentVariables({ settings: { values, env } }: Hop): Record<string, string> {
  const isSent = (name: string): boolean =>
    (values.sendenv ?? []).findLast((pattern) => matchesPattern(name, pattern.replace(/^-/, "")))?.startsWith("-") ===
    false;
  const sent = Object.entries(env).filter(([name, value]) => value !== undefined && isSent(name));
  const set = (values.setenv ?? []).map((pair) => pair.split(/=(.*)/s).slice(0, 2));
  return Object.fromEntries([...sent, ...set]);
}
