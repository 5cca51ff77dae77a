import { expect, test } from "bun:test";
import { chmodSync, chownSync, readdirSync } from "node:fs";
import { block } from "../support/answers.ts";
import { afterTest } from "../support/cleanup.ts";
import { connectMcp } from "../support/mcp.ts";
import { startedWithHome } from "../support/processes.ts";
import { tool } from "../support/tools.ts";
import { treeOf } from "../support/trees.ts";
import { waitFor } from "../support/wait.ts";
import { overSsh } from "../support/workspace.ts";

const FILES = { "app.js": "one\ntwo\n", "old/a": "a", "dist/b": "b", "same.txt": "same", "odd name\n": "" };

async function deployed(settings = {}) {
  const rig = await overSsh(settings);
  rig.project.write(FILES);
  expect((await rig.workspace.cli(["deploy"])).code).toBe(0);
  return rig;
}

const commandOf = (pid) => Bun.spawnSync(["cat", `/proc/${pid}/cmdline`]).stdout.toString();
const listed = ({ changes }) => changes.map(({ action, path }) => `${action} ${path}`);

test.each([{}, { releases: 2 }])(
  "with %j, a rehearsal reports its output, code and changes, and makes none",
  async (settings) => {
    const { workspace, remote, server } = await deployed({ ...settings, env: { STAGE: "test" } });
    const before = treeOf(remote);
    const command = `echo $STAGE; sed -i s/two/three/ app.js; rm -r old dist odd*; mkdir dist empty; echo c >dist/c
touch same.txt; echo x >~/made; exit 3`;
    const { code, json } = await workspace.json(["run", "--rehearse", "--yes", command]);
    expect([code, json.stdout, listed(json).sort()]).toEqual([
      3,
      "test\n",
      ["created dist/c", "created empty", "deleted dist/b", "deleted odd name\n", "deleted old/a", "modified app.js"],
    ]);
    expect([treeOf(remote), server.home.has("made")]).toEqual([before, false]);
    expect(workspace.auditRecords.at(-1)).toMatchObject({ command, rehearsal: true, exit_code: 3 });
    expect((await workspace.cli(["run", "--rehearse", "echo three >>app.js"])).stdout).toContain(" two\n+three\n");
  },
);

test("no socket, port, process or file outside is reached, but the network is after a yes", async () => {
  const { workspace, remote, server } = await deployed();
  let connections = 0;
  const socket = {
    open: (peer) => {
      connections++;
      peer.end();
    },
    data() {},
  };
  const paths = [remote.path("app.sock"), server.home.path("home.sock"), server.folder.path("other.sock")];
  const listeners = [
    ...paths.map((unix) => Bun.listen({ unix, socket })),
    Bun.listen({ hostname: "127.0.0.1", port: 0, socket }),
  ];
  const bystander = Bun.spawn(["sleep", "600"]);
  afterTest(() => [bystander.kill(), ...listeners.map((listener) => listener.stop(true))]);
  const reach = `perl -MIO::Socket -e 'print IO::Socket::UNIX->new($_) ? "reached" : "no", " " for @ARGV;
print IO::Socket::INET->new("127.0.0.1:${listeners.at(-1).port}") ? "reached" : "no"' ${paths.join(" ")}`;
  const look = `; test -d /proc/${bystander.pid} && echo process; test -w /proc/sys/kernel/hostname && echo kernel; true`;
  expect((await workspace.json(["run", "--rehearse", "--yes", reach + look])).json.stdout).toBe("no no no no");
  expect(connections).toBe(0);
  expect((await workspace.cli(["run", "--rehearse", "--network", "true"])).code).toBe(77);
  expect((await workspace.json(["run", "--rehearse", "--network", "--yes", reach])).json.stdout).toBe(
    "no no no reached",
  );
});

test("a killed client or a time limit leaves no process and no file", async () => {
  const { workspace, server } = await deployed();
  const sleepers = () => startedWithHome(server.home.root).filter((pid) => commandOf(pid).includes("sleep\x00777"));
  // The sync before this may not have given its lock up yet.
  const everything = () =>
    readdirSync(server.home.root, { recursive: true })
      .filter((path) => !path.includes("@locks/"))
      .sort();
  const before = everything();
  const command = "setsid sleep 777 & echo x >new; echo started; sleep 777";
  const call = workspace.start(["run", "--rehearse", command], { env: { REMOTEBRIDGE_NO_KEEPER: "1" } });
  await call.shows("started");
  await waitFor(() => sleepers().length === 2);
  call.child.kill("SIGKILL");
  expect((await workspace.cli(["run", "--rehearse", "--timeout", "1", command])).code).toBe(124);
  await waitFor(() => sleepers().length === 0);
  expect(everything()).toEqual(before);
});

test("a file of another group can be changed, and so can a project that cannot be overlaid", async () => {
  const { workspace, remote, server, target } = await deployed();
  for (const path of ["dist", "dist/b"]) chownSync(remote.path(path), 0, 33);
  const change = ["run", "--rehearse", "echo more >>dist/b"];
  expect(listed((await workspace.json(change)).json)).toEqual(["modified dist/b"]);
  // As on a kernel whose tmpfs has no extended attributes.
  server.home.write({ "bin/mkdir": `#!/bin/sh\n[ "$1" != /sys/probed/old ] && exec /bin/mkdir "$@"\n` });
  chmodSync(server.home.path("bin/mkdir"), 0o755);
  const other = await overSsh(
    { remote_path: target.remote_path },
    { path: `${server.home.path("bin")}:/usr/bin:/bin` },
  );
  const { json } = await other.workspace.json(["run", "--rehearse", "stat -f -c %T .; echo more >>dist/b"]);
  expect([json.stdout, listed(json), remote.read("dist/b")]).toEqual(["tmpfs\n", ["modified dist/b"], "b"]);
});

test("a server without user namespaces refuses, and runs nothing", async () => {
  const { server } = await overSsh();
  server.home.write({ "bin/unshare": `#!/bin/sh\n[ "$1" = --help ] && exec ${tool("unshare")} "$@"\nexit 1\n` });
  chmodSync(server.home.path("bin/unshare"), 0o755);
  const { workspace, remote } = await overSsh({}, { path: `${server.home.path("bin")}:/usr/bin:/bin` });
  const { json } = await workspace.json(["run", "--rehearse", "touch made"]);
  expect([json.error.code, remote.has("")]).toEqual(["no_sandbox", false]);
  expect(json.error.message).toContain("user namespaces");
});

test("apply --rehearse tries the answer on top of unsynced changes, and writes nothing here or there", async () => {
  const { workspace, project, remote } = await deployed();
  project.write({ "unsynced.txt": "mine\n" }).remove("old");
  const before = [project.files(), remote.files()];
  const input =
    block("sh lib/make.sh", "#!/bin/sh\ncat ../unsynced.txt >made") + block("sh", "cd lib") + block("sh", "./make.sh");
  const { code, json } = await workspace.json(["apply", "--rehearse"], { input });
  expect([code, json.written, listed(json).sort()]).toEqual([
    0,
    false,
    ["created lib/made", "created lib/make.sh", "created unsynced.txt", "deleted old/a"],
  ]);
  expect([project.files(), remote.files()]).toEqual(before);
});

test("over MCP, a rehearsal's diff is redacted", async () => {
  const { workspace, remote } = await deployed();
  remote.write({ ".env": "API_TOKEN=Xk29fjq0Zp1wQ\n" });
  const mcp = await connectMcp(workspace);
  const { text } = await mcp.call("run_remote_command", { command: "echo A=1 >>.env", rehearse: true });
  expect(text).toMatch(/API_TOKEN=\[REDACTED.*\n\+A=1[\s\S]*modified +\.env/);
  expect(remote.read(".env")).not.toContain("A=1");
});
