import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { afterTest } from "./cleanup.ts";
import { isRunning, startedWithHome } from "./processes.ts";
import { SERVER_USER, type Sshd } from "./sshd.ts";
import { tool } from "./tools.ts";
import { waitFor } from "./wait.ts";
import type { Workspace } from "./workspace.ts";

export const SSH_TRANSPORTS = ["ssh2", "openssh"];

export function keygen(...args: string[]) {
  const result = Bun.spawnSync([tool("ssh-keygen"), ...args]);
  if (!result.success) throw new Error(result.stderr.toString());
  return result.stdout.toString();
}

export const fingerprintOf = (publicKeyFile: string) => keygen("-l", "-f", publicKeyFile).split(" ")[1];

export function writeSshConfig(workspace: Workspace, ...lines: string[]) {
  workspace.home.write({ ".ssh/config": `${lines.join("\n")}\n` });
  chmodSync(workspace.home.path(".ssh/config"), 0o600);
}

/** The ssh_config lines that make `alias` lead to the server. */
export function hostBlock(alias: string, server: Sshd, key = server.clientKey) {
  return [`Host ${alias}`, "HostName 127.0.0.1", `Port ${server.port}`, `User ${SERVER_USER}`, `IdentityFile ${key}`];
}

/** A real ssh-agent that holds these keys. Gives its socket. */
export async function startAgent(workspace: Workspace, ...keys: string[]) {
  const socket = workspace.folder.path(`agent-${crypto.randomUUID().slice(0, 4)}`);
  const agent = Bun.spawn([tool("ssh-agent"), "-D", "-a", socket], { stdout: "ignore" });
  afterTest(() => agent.kill());
  const add = () => Bun.spawnSync([tool("ssh-add"), ...keys], { env: { SSH_AUTH_SOCK: socket } }).success;
  await waitFor(() => existsSync(socket) && add());
  return socket;
}

/** A PATH with these programs and no others. */
export function pathWith(workspace: Workspace, ...programs: string[]) {
  const folder = workspace.folder.path("only-bin");
  mkdirSync(folder);
  for (const name of programs) symlinkSync(tool(name), `${folder}/${name}`);
  return folder;
}

export function processText(pid: number, file: "cmdline" | "environ" = "cmdline") {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8").replaceAll("\0", " ");
  } catch {
    return "";
  }
}

export const keeperFolder = (workspace: Workspace) => workspace.folder.path(`run/remote-bridge-${process.getuid()}`);
export const socketOf = (workspace: Workspace) =>
  `${keeperFolder(workspace)}/${readdirSync(keeperFolder(workspace))[0]}`;

export function keepersOf(workspace: Workspace) {
  return startedWithHome(workspace.home.root).filter(
    (pid) => isRunning(pid) && /^\S+ internal-keeper/.test(processText(pid)),
  );
}
