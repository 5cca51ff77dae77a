import { readFileSync, readlinkSync } from "node:fs";
import { BINARY } from "../scripts/compile.ts";
import { Folder } from "../test/support/folder.ts";
import { type LinkShape, overLink } from "../test/support/link.ts";
import { startedWithHome } from "../test/support/processes.ts";
import { tool } from "../test/support/tools.ts";
import { IGNORED, writeProject } from "./tree.ts";

export const WIDE_AREA: LinkShape = { roundTripMs: 50, megabits: 100 };
export const ZERO_DELAY: LinkShape = {};

export type Rig = Awaited<ReturnType<typeof buildRig>>;

/** The processes of our binary that are running now for this home folder: between commands, the keeper. */
export function binariesOf(home: string): number[] {
  return startedWithHome(home).filter((pid) => {
    try {
      return readlinkSync(`/proc/${pid}/exe`).startsWith(BINARY);
    } catch {
      return false;
    }
  });
}

export function peakBytesOf(pid: number): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "latin1"))?.[1]) * 1024;
}

/** One project, one sshd and one link, shared by both tools. Each has its own folder on the server. */
export async function buildRig(shape: LinkShape, files: number, settings: object = { restart_cmd: "true" }) {
  const { workspace, project, server, target, link, remote } = await overLink(shape, settings);
  writeProject(project, files);
  const env = { ...workspace.env };
  const folders = { ours: remote, theirs: new Folder(server.home.path("theirs")) };
  const address = `${target.user}@${target.host}`;
  const sshSettings = [
    `UserKnownHostsFile=${workspace.home.path(".ssh/known_hosts")}`,
    `ControlPath=${workspace.folder.path("master")}`,
    ...["ControlMaster=auto", "ControlPersist=3600", "BatchMode=yes", "IdentitiesOnly=yes"],
  ];
  const ssh = [tool("ssh"), "-F", "/dev/null", "-p", `${link.port}`, "-i", target.ssh_key];
  ssh.push(...sshSettings.map((setting) => `-o${setting}`));
  const rsync = [tool("rsync"), "-avz", `--rsync-path=${tool("rsync")}`, "-e", ssh.join(" ")];
  rsync.push(...[...IGNORED, "remotebridge.yaml"].map((pattern) => `--exclude=${pattern}`));

  async function execute(command: string[], input?: string): Promise<void> {
    const stdin = input === undefined ? "ignore" : Buffer.from(input);
    const log = workspace.folder.path("stderr");
    const child = Bun.spawn(command, { cwd: project.root, env, stdio: [stdin, "ignore", Bun.file(log)] });
    const code = await child.exited;
    if (code !== 0) throw new Error(`${command.join(" ")} exited with ${code}:\n${readFileSync(log, "utf8")}`);
  }

  const sshCommand = (command: string) => [...ssh, address, `cd ${folders.theirs.root} && ${command}`];
  await Bun.$`mkdir -p ${folders.ours.root} ${folders.theirs.root}`;
  return {
    workspace,
    server,
    target,
    env,
    project,
    link,
    folders,
    execute,
    sshCommand,
    ours: (args: string[], input?: string) => execute([BINARY, ...args], input),
    ssh: (command: string) => execute(sshCommand(command)),
    rsync: () => execute([...rsync, "./", `${address}:${folders.theirs.root}/`]),
    closeMaster: () => execute([...ssh, "-O", "exit", address]),

    /** Points both tools at new, empty folders, and gives ours a new, empty local state. */
    async startOver(): Promise<void> {
      const name = crypto.randomUUID().slice(0, 8);
      for (const side of ["ours", "theirs"] as const) folders[side] = new Folder(server.home.path(`${side}-${name}`));
      await Bun.$`mkdir -p ${folders.ours.root} ${folders.theirs.root}`;
      env.XDG_STATE_HOME = workspace.folder.path(`state-${name}`);
      workspace.configure({ staging: { ...target, remote_path: folders.ours.root } });
    },

    /** Throws unless the server's folder holds what the project does, byte for byte, and nothing that is ignored. */
    verify(side: "ours" | "theirs"): void {
      const { stdout, stderr } = Bun.spawnSync(["diff", "-rq", ".", folders[side].root], {
        cwd: project.root,
        env: { ...env, LC_ALL: "C" },
      });
      const leftOut = ["debug.log", "node_modules", "remotebridge.yaml"].map((name) => `Only in .: ${name}\n`);
      if (`${stdout}` !== leftOut.join("")) throw new Error(`The tree (${side}) differs:\n${stdout}${stderr}`);
    },
  };
}
