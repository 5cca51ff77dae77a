import { spawn } from "node:child_process";
import { appendFileSync, mkdirSync } from "node:fs";
import { stringify } from "yaml";
import { BINARY } from "../../scripts/compile.ts";
import { afterTest, temporaryFolder } from "./cleanup.ts";
import { Folder } from "./folder.ts";
import { killAllWithHome } from "./processes.ts";
import { SERVER_USER, type Sshd, type SshdOptions, startSshd } from "./sshd.ts";
import { waitFor } from "./wait.ts";

export interface CallOptions {
  /** Without it, stdin is /dev/null; `true` leaves a pipe open. */
  input?: string | Uint8Array | true;
  env?: Record<string, string | undefined>;
  cwd?: string;
}

/** A user's machine: a project, and a home folder of its own. */
export class Workspace {
  readonly folder = new Folder(temporaryFolder());
  readonly project = new Folder(this.folder.path("project"));
  readonly home = new Folder(this.folder.path("home"));
  readonly env: Record<string, string> = {
    PATH: process.env.PATH as string,
    HOME: this.home.root,
    XDG_RUNTIME_DIR: this.folder.path("run"),
    LANG: "C.UTF-8",
  };

  constructor() {
    for (const folder of [this.project.root, this.home.path(".ssh"), this.env.XDG_RUNTIME_DIR]) {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
    }
    afterTest(() => killAllWithHome(this.home.root));
  }

  configure(targets: Record<string, object>, topLevel: object = {}) {
    this.project.write({ "remotebridge.yaml": stringify({ project_name: "shop", ...topLevel, targets }) });
  }

  /** Trusts the server's host key, and gives the settings of a target on it. */
  targetOn(server: Sshd) {
    appendFileSync(this.home.path(".ssh/known_hosts"), server.knownHostsLine);
    const { port, clientKey, home } = server;
    return { host: "127.0.0.1", port, user: SERVER_USER, ssh_key: clientKey, remote_path: home.path("app") };
  }

  /** Starts the compiled binary with no terminal. */
  start(args: string[], { input, env, cwd = this.project.root }: CallOptions = {}) {
    const child = spawn(BINARY, args, {
      cwd,
      env: { ...this.env, ...env },
      detached: true,
      stdio: [input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
    });
    child.stdin?.on("error", () => {});
    if (input !== true) child.stdin?.end(input);
    const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    child.stdout.on("data", (chunk) => chunks.stdout.push(chunk));
    child.stderr.on("data", (chunk) => chunks.stderr.push(chunk));
    const stdout = () => Buffer.concat(chunks.stdout).toString();
    const stderr = () => Buffer.concat(chunks.stderr).toString();
    const finished = new Promise<number | null>((resolve) => child.on("close", resolve)).then((code) => ({
      code,
      stdout: stdout(),
      stderr: stderr(),
      bytes: Buffer.concat(chunks.stdout),
    }));
    const shows = (text: string) =>
      waitFor(
        () => (stdout() + stderr()).includes(text),
        () => `"${text}" in:\n${stdout()}${stderr()}`,
      );
    return { child, finished, stdout, stderr, shows };
  }

  cli(args: string[], options?: CallOptions) {
    return this.start(args, options).finished;
  }

  async json(args: string[], options?: CallOptions) {
    const result = await this.cli([...args, "--json"], options);
    return { ...result, json: JSON.parse(result.stdout) };
  }

  get auditLog() {
    return this.home.read(".remote-bridge-audit.log");
  }

  get auditRecords() {
    const lines = this.home.read(".remote-bridge-audit.log.jsonl").trimEnd().split("\n");
    return lines.map((line) => JSON.parse(line));
  }
}

/** A workspace whose one target, `staging`, is on a fresh sshd. `remote` is its `remote_path`. */
export async function overSsh(settings: object = {}, options?: SshdOptions) {
  const server = await startSshd(options);
  const workspace = new Workspace();
  const target = { ...workspace.targetOn(server), ...settings };
  workspace.configure({ staging: target });
  return { workspace, project: workspace.project, server, target, remote: new Folder(server.home.path("app")) };
}

/** As `overSsh`, with `transport: local`. */
export function overLocal(settings: object = {}) {
  const workspace = new Workspace();
  const remote = new Folder(workspace.folder.path("server"));
  const target = { transport: "local", remote_path: remote.root, ...settings };
  workspace.configure({ staging: target });
  return { workspace, project: workspace.project, target, remote };
}
