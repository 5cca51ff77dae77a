import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { basename, join } from "node:path";
import { ROOT } from "../../../scripts/compile.ts";
import { afterTest, temporaryFolder } from "../../support/cleanup.ts";
import { Folder } from "../../support/folder.ts";
import { descendantsOf, killAll } from "../../support/processes.ts";
import { generateKey, SERVER_PASSWORD, SERVER_USER } from "../../support/sshd.ts";
import { freePort, waitFor } from "../../support/wait.ts";
import type { Workspace } from "../../support/workspace.ts";

const SCRIPT = join(import.meta.dir, "vps.sh");
const LAYERS = join(ROOT, "node_modules/.cache/vps");
const BASE_PACKAGES = ["systemd", "dbus", "libpam-systemd", "openssh-server", "sudo"];
const UNSHARE = ["unshare", "--pid", "--fork", "--kill-child", "--mount"];

async function spawn(command: string[]) {
  const child = Bun.spawn(command, { stderr: "pipe" });
  const [code, stdout, stderr] = await Promise.all([child.exited, child.stdout.text(), child.stderr.text()]);
  return { code, stdout, stderr };
}

/** What installing `packages` would change on this machine, as an archive. It is made once. */
async function layerWith(packages: string[]) {
  const installed = readFileSync("/var/lib/dpkg/status");
  const layer = join(LAYERS, `${Bun.hash(installed, Bun.hash(packages.join(" "))).toString(16)}.tar`);
  if (existsSync(layer)) return layer;
  mkdirSync(LAYERS, { recursive: true });
  const staged = `${layer}.${process.pid}`;
  const { code, stderr } = await spawn([...UNSHARE, "bash", SCRIPT, "install", temporaryFolder(), staged, ...packages]);
  if (code !== 0) throw new Error(`Could not install ${packages.join(", ")} for the test's server:\n${stderr}`);
  renameSync(staged, layer);
  return layer;
}

/** systemd takes over the control group that it starts in, so it gets one of its own. */
function controlGroup(name: string) {
  const mount = /^\S+ (\S+) cgroup2 /m.exec(readFileSync("/proc/mounts", "utf8"))?.[1];
  if (!mount) throw new Error("This test needs cgroup2 to be mounted.");
  const group = join(mount, /^0::(.*)$/m.exec(readFileSync("/proc/self/cgroup", "utf8"))[1], name);
  mkdirSync(group);
  afterTest(() => waitFor(() => Bun.spawnSync(["find", group, "-depth", "-type", "d", "-delete"]).success));
  return group;
}

/**
 * A throwaway server: real systemd, journald and sshd as pid 1 of private namespaces. Its disk is an overlay of this
 * machine's, in memory, and its only network is its own loopback, so users, sudoers and units never reach the machine.
 */
export class Vps {
  /** Its files, from `/`. An absolute symlink leads astray from here: use `run` for those. */
  readonly files: Folder;
  sshPort: number;

  constructor(
    private readonly pid: number,
    readonly clientKey: string,
  ) {
    this.files = new Folder(`/proc/${pid}/root`);
  }

  /** Runs a bash script there as root, and gives what it printed. It must succeed. */
  async run(script: string) {
    const enter = ["nsenter", "-t", String(this.pid), "-p", "-m", "-n", "-u", "-i"];
    const env = ["env", "-i", "HOME=/root", "LANG=C.UTF-8", "PATH=/usr/local/bin:/usr/sbin:/usr/bin"];
    const { code, stdout, stderr } = await spawn([...enter, ...env, "bash", "-euc", script]);
    if (code !== 0) throw new Error(`On the test's server, this exited with ${code}:\n${script}\n${stdout}${stderr}`);
    return stdout;
  }

  /** A port of this machine's loopback that leads to `port` of the server's, through a Unix socket. */
  async forward(port: number) {
    const [unit, socket] = [`forward-${port}`, `run/forward-${port}.sock`];
    this.files.write({
      [`etc/systemd/system/${unit}.socket`]: `[Socket]\nListenStream=/${socket}\n`,
      [`etc/systemd/system/${unit}.service`]: `[Service]\nExecStart=/lib/systemd/systemd-socket-proxyd -c 4096 127.0.0.1:${port}\n`,
    });
    await this.run(`systemctl start ${unit}.socket`);
    const open = new Set<Socket>();
    const server = createServer({ noDelay: true }, (near) => {
      const far = connect(this.files.path(socket));
      open.add(near);
      near.on("error", () => {}).on("close", () => open.delete(near) && far.destroy());
      far.on("error", () => near.destroy());
      near.pipe(far).pipe(near);
    });
    const local = freePort();
    server.listen(local, "127.0.0.1");
    afterTest(() => {
      server.close();
      for (const each of open) each.destroy();
    });
    return local;
  }

  /** Trusts the server's host key, and gives the settings of a target on it. */
  target(workspace: Workspace) {
    const key = this.files.read("etc/ssh/ssh_host_ed25519_key.pub");
    appendFileSync(workspace.home.path(".ssh/known_hosts"), `[127.0.0.1]:${this.sshPort} ${key}`);
    const address = { host: "127.0.0.1", port: this.sshPort, user: SERVER_USER };
    return { ...address, ssh_key: this.clientKey, remote_path: "~/app" };
  }
}

/**
 * Boots a server with these Debian packages, which ends with the test. Their services are not started. SERVER_USER logs
 * in by key, may read the journal, and may use sudo with SERVER_PASSWORD.
 */
export async function bootVps(packages: string[] = []) {
  if (process.getuid() !== 0) throw new Error("This test boots systemd in private namespaces, which needs root.");
  const layer = await layerWith([...BASE_PACKAGES, ...packages.toSorted()]);
  const folder = new Folder(temporaryFolder());
  const group = controlGroup(basename(folder.root));
  const boot = [...UNSHARE, "--net", "--uts", "--ipc", "--cgroup", "bash", SCRIPT, "boot", folder.root, layer];
  const child = Bun.spawn(["sh", "-c", 'echo $$ >"$0/cgroup.procs" && exec "$@"', group, ...boot], {
    stdio: ["ignore", "ignore", Bun.file(folder.path("console"))],
  });
  // The end of pid 1 ends every process of the server.
  afterTest(() => {
    killAll([child.pid]);
    return child.exited;
  });
  const failure = () => `systemd to start:\n${folder.read("console")}`;
  const pid = await waitFor(() => descendantsOf(child.pid)[0], failure);
  // Before that, its mounts are still this machine's.
  await waitFor(() => readFileSync(`/proc/${pid}/comm`, "utf8") === "systemd\n", failure);
  const vps = new Vps(pid, generateKey(folder.path("client_key")));
  await waitFor(() => vps.run("systemctl is-active vps.target").catch(() => false), failure);
  await vps.run(`useradd -m -s /bin/bash -G sudo,systemd-journal ${SERVER_USER}
echo '${SERVER_USER}:${SERVER_PASSWORD}' | chpasswd
install -d -o ${SERVER_USER} -m 700 ~${SERVER_USER}/.ssh
echo '${folder.read("client_key.pub")}' >~${SERVER_USER}/.ssh/authorized_keys`);
  vps.sshPort = await vps.forward(22);
  return vps;
}
