import { posix, resolve } from "node:path";
import { expandHome } from "../base/folders.ts";
import { readDatabase, sharedByDatabase } from "./database.ts";
import { readDeploySettings } from "./deploy.ts";
import { readPatterns } from "./patterns.ts";
import { type KeyPath, KeyProblem } from "./problems.ts";
import type { RawTarget } from "./schema.ts";
import type { Target } from "./types.ts";

export const DEFAULT_AUDIT_LOG = "~/.remote-bridge-audit.log";

/** Neither may look like an option or hold shell syntax: ssh_config puts both into ProxyCommand as they are. */
const SAFE_HOST = /^(?!-)[\w\xc0-\u1fff\u3040-\ud7ff.:%+/=-]+$/;
const SAFE_USER = /^(?!-)[\w\xc0-\u1fff\u3040-\ud7ff.@+:=\\-]+$/;

function readAddress(raw: RawTarget, path: KeyPath): Pick<Target, "host" | "user" | "port"> {
  const problem = (key: string, message: string, hint: string): KeyProblem =>
    new KeyProblem([...path, key], message, hint);
  if (raw.transport === "local") return { host: "localhost", user: undefined, port: undefined };
  const written = raw.host?.trim();
  if (!written) {
    throw problem("host", `target "${path.at(-1)}" has no host.`, "Add `host:`, or `transport: local` for a folder.");
  }
  const at = written.lastIndexOf("@");
  const user = at < 0 ? raw.user?.trim() || undefined : written.slice(0, at);
  const host = written.slice(at + 1).replace(/^\[(.*)\]$/, "$1");
  if (raw.user && raw.user.trim() !== user) {
    throw problem("host", `host names the user "${user}", but user is "${raw.user}".`, "Keep one of the two.");
  }
  if (/^([^:]+|\[.*\]):\d+$|:\/\//.test(host)) {
    throw problem("host", `host "${written}" is more than a name.`, "Give the name alone, and a port as `port:`.");
  }
  if (!SAFE_HOST.test(host)) {
    throw problem("host", `"${host}" is not a host name.`, "Use a name, an address or an ssh_config alias.");
  }
  if (user !== undefined && !SAFE_USER.test(user)) {
    throw problem(at < 0 ? "user" : "host", `"${user}" is not a user name.`, "Use the name that you log in with.");
  }
  return { host, user, port: raw.port };
}

function readRemotePath(raw: RawTarget, path: KeyPath, root: string): string {
  const written = raw.remote_path?.trim();
  const problem = (message: string): KeyProblem =>
    new KeyProblem([...path, "remote_path"], message, "Name the project's folder, such as /srv/shop or ~/shop.");
  if (!written) throw problem(`target "${path.at(-1)}" has no remote_path.`);
  if (/^~[^/]|^\$|[\0-\x1f\x7f-\x9f]/.test(written)) throw problem(`remote_path "${written}" is not a plain path.`);
  if (raw.transport === "local") return resolve(root, expandHome(written));
  if (written.startsWith("/")) return posix.resolve(written);
  const underHome = posix.normalize(written.replace(/^~\/*/, "")).replace(/\/$/, "");
  return underHome === "." ? "~" : `~/${underHome}`;
}

/** Gives a device's `remotePath`. */
function checkDevice(raw: RawTarget, path: KeyPath): "" {
  const keys = ["remote_path", "setup", "env", "restart_cmd", "releases", "database", "logs"] as const;
  const key = raw.transport === "local" ? "transport" : keys.find((each) => raw[each] !== undefined);
  if (key === undefined) return "";
  throw new KeyProblem([...path, key], `${key} does not go with device, which has no shell.`, "Remove one of the two.");
}

function readEnv(raw: RawTarget["env"], path: KeyPath): Record<string, string> {
  const invalid = [...(raw?.keys() ?? [])].find((name) => !/^[A-Za-z_]\w*$/.test(name));
  if (invalid === undefined) return Object.fromEntries(raw ?? []);
  throw new KeyProblem([...path, invalid], `"${invalid}" is not a variable name.`, "Use letters, digits and _.");
}

/** Checks what spans several keys, and fills in the defaults. Relative local paths start at `root`. */
export function toTarget(name: string, raw: RawTarget, root: string): Target {
  const path = ["targets", name];
  const address = readAddress(raw, path);
  const remotePath = raw.device ? checkDevice(raw, path) : readRemotePath(raw, path, root);
  const database = readDatabase(raw.database, [...path, "database"]);
  return {
    name,
    ...address,
    sshKey: raw.ssh_key ? resolve(root, expandHome(raw.ssh_key)) : undefined,
    remotePath,
    device: raw.device,
    transport: raw.transport ?? "auto",
    exclude: raw.exclude ?? [],
    include: raw.include ?? [],
    shared: [...(raw.shared ?? []), ...sharedByDatabase(database, remotePath)],
    database,
    env: readEnv(raw.env, [...path, "env"]),
    setup: raw.setup?.trim() || undefined,
    ...readDeploySettings(raw, path),
    logs: raw.logs ?? [],
    mode: raw.mode ?? "normal",
    requireConfirmation: raw.require_confirmation ?? false,
    blockedPatterns: readPatterns(raw.blocked_patterns, [...path, "blocked_patterns"]),
    allowedCommands: raw.allowed_commands ?? [],
    trustedCommands: raw.trusted_commands ?? [],
    readonlyCommands: raw.readonly_commands ?? [],
    rateLimit: raw.rate_limit,
    auditLog: resolve(root, expandHome(raw.audit_log || DEFAULT_AUDIT_LOG)),
  };
}

/** The target as people read it: `staging (deploy@app.example.com:/srv/shop)`. */
export function describeTarget({ name, user, host, remotePath, transport }: Target): string {
  return `${name} (${transport === "local" ? "" : `${user ? `${user}@` : ""}${host}${remotePath && ":"}`}${remotePath})`;
}
