import { expect, test } from "bun:test";
import { cpSync, existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/compile.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { tool } from "../support/tools.ts";
import { overSsh } from "../support/workspace.ts";

const NOBODY = 65534;
const ANSWER = "```txt hello.txt\nhello\n```\n\n```bash\ncat hello.txt\n```\n";
const INITIALIZE = {
  jsonrpc: "2.0",
  id: 1,
  method: "initialize",
  params: { protocolVersion: "2024-11-05", capabilities: {}, clientInfo: { name: "test", version: "1" } },
};

async function mustRun(command: string[], cwd: string) {
  // npm reads the user's own registry settings, but writes only to this cache.
  const env = {
    ...process.env,
    npm_config_cache: join(ROOT, "node_modules/.cache/npm"),
    npm_config_update_notifier: "false",
  };
  const child = Bun.spawn(command, { cwd, env, stderr: "pipe" });
  const [code, stdout, stderr] = await Promise.all([child.exited, child.stdout.text(), child.stderr.text()]);
  if (code !== 0) throw new Error(`${command.join(" ")} failed:\n${stderr}`);
  return stdout.trim();
}

const SOURCES = {
  async tarball(folder: string) {
    return join(folder, await mustRun(["npm", "pack", "--silent", "--pack-destination", folder], ROOT));
  },
  async git(folder: string) {
    for (const name of readdirSync(ROOT).filter((each) => !["node_modules", "dist", ".git"].includes(each))) {
      cpSync(join(ROOT, name), join(folder, name), { recursive: true });
    }
    const git = [
      tool("git"),
      "-c",
      "user.name=test",
      "-c",
      "user.email=test@example.com",
      "-c",
      "commit.gpgsign=false",
    ];
    for (const args of [["init"], ["add", "."], ["commit", "-m", "test"]]) await mustRun([...git, ...args], folder);
    return `git+file://${folder}`;
  },
};

test.each(Object.keys(SOURCES))(
  "installed from %s, it serves MCP and applies an answer for a user who cannot write to the install",
  async (kind) => {
    const prefix = temporaryFolder();
    await mustRun(
      [
        "npm",
        "install",
        "-g",
        "--engine-strict",
        "--prefer-offline",
        "--prefix",
        prefix,
        await SOURCES[kind](temporaryFolder()),
      ],
      prefix,
    );
    await mustRun(["chmod", "-R", "a+rX,a-w", prefix], prefix);

    const { workspace, project, server, target, remote } = await overSsh();
    workspace.home.write({ key: server.folder.read("client_key") });
    workspace.configure({ staging: { ...target, ssh_key: "~/key" } });
    project.write({
      "bunfig.toml": 'preload = ["./preload.js"]\n',
      "preload.js": 'require("fs").writeFileSync("preloaded", "")',
    });
    // A node that fails shows that no call needs one.
    mkdirSync(workspace.folder.path("bin"));
    cpSync(Bun.which("false"), workspace.folder.path("bin/node"), { dereference: true });
    await mustRun(["chmod", "600", workspace.home.path("key")], prefix);
    const isRoot = process.getuid() === 0;
    if (isRoot) await mustRun(["chown", "-R", `${NOBODY}:${NOBODY}`, workspace.folder.root], prefix);
    const asUser = isRoot ? ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"] : [];
    const start = (args: string[], stdin) =>
      Bun.spawn([...asUser, join(prefix, "bin/remote-bridge"), ...args], {
        cwd: project.root,
        env: { ...workspace.env, PATH: `${workspace.folder.path("bin")}:/usr/bin:/bin` },
        stdin,
      });

    const mcp = start(["mcp"], "pipe");
    mcp.stdin.write(`${JSON.stringify(INITIALIZE)}\n`);
    const { value } = await mcp.stdout.getReader().read();
    expect(JSON.parse(Buffer.from(value).toString()).result.serverInfo.name).toBe("remote-bridge");
    mcp.stdin.end();
    await mcp.exited;

    const apply = start(["apply"], Buffer.from(ANSWER));
    expect(await apply.stdout.text()).toContain("hello\n");
    expect(await apply.exited).toBe(0);
    expect(remote.read("hello.txt")).toBe("hello\n");
    expect(existsSync(project.path("preloaded"))).toBe(false);
  },
  600_000,
);
