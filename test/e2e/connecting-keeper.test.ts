import { expect, test } from "bun:test";
import { chmodSync, mkdirSync, readdirSync, readlinkSync, rmSync, statSync, symlinkSync } from "node:fs";
import { BINARY, sourceDigest } from "../../scripts/compile.ts";
import { afterTest } from "../support/cleanup.ts";
import { keeperFolder, keepersOf, SSH_TRANSPORTS, socketOf, writeSshConfig } from "../support/connecting.ts";
import { Folder } from "../support/folder.ts";
import { isRunning, killAll, startedWithHome } from "../support/processes.ts";
import { generateKey } from "../support/sshd.ts";
import { waitFor } from "../support/wait.ts";
import { overSsh } from "../support/workspace.ts";

const HELLO = ["run", "echo hello"];
const SAID_HELLO = { code: 0, stdout: "hello\n", stderr: "" };

const processesOf = (home: Folder) => startedWithHome(home.root).filter(isRunning);

test("calls share one login, through a keeper that holds none of their folders or pipes", async () => {
  const { workspace, server } = await overSsh();
  // `cat` ends only when nobody holds the pipe, here also as descriptor 7.
  const piped = Bun.spawn(["sh", "-c", `"$0" run true 7>&1 2>&1 | cat`, BINARY], {
    cwd: workspace.project.root,
    env: workspace.env,
  });
  expect(await piped.exited).toBe(0);
  expect(await workspace.cli(HELLO)).toMatchObject(SAID_HELLO);
  expect(server.logins).toBe(1);
  expect(keepersOf(workspace).map((pid) => readlinkSync(`/proc/${pid}/cwd`))).toEqual(["/"]);
  expect(statSync(keeperFolder(workspace)).mode & 0o777).toBe(0o700);
});

test("a warm command runs in a shell that was started before the call", async () => {
  const { workspace, server } = await overSsh();
  server.home.write({ ".bashrc": "export NUMBER=$$; echo $$ >> ~/shells" });
  await workspace.cli(HELLO);
  const waiting = await waitFor(() => {
    const shells = server.home.read("shells").trim().split("\n");
    return shells.length >= 4 && shells;
  });
  expect(waiting).toContain((await workspace.cli(["run", "printenv NUMBER"])).stdout.trim());
});

test("twenty callers that start at once share one keeper", async () => {
  const { workspace } = await overSsh();
  const results = await Promise.all(Array.from({ length: 20 }, (_, index) => workspace.cli(["run", `echo ${index}`])));
  expect(results.map(({ stdout, stderr }) => stdout + stderr)).toEqual(results.map((_, index) => `${index}\n`));
  await waitFor(() => keepersOf(workspace).length === 1);
});

test.each(["SIGKILL", "SIGSTOP"])("after %s to the keeper, the next call starts another", async (signal) => {
  const { workspace } = await overSsh();
  await workspace.cli(HELLO);
  process.kill(keepersOf(workspace)[0], signal);
  expect(await workspace.cli(HELLO)).toMatchObject(SAID_HELLO);
});

test.each([
  ["an offer", []],
  ["a call", ["--cwd", "."]],
])("a keeper that wakes to %s after its caller has turned to another does not run it again", async (_, options) => {
  const { workspace, remote } = await overSsh();
  await workspace.cli(HELLO);
  const [stopped] = keepersOf(workspace);
  process.kill(stopped, "SIGSTOP");
  expect((await workspace.cli(["run", ...options, "printf x >>runs"])).code).toBe(0);
  process.kill(stopped, "SIGCONT");
  await waitFor(() => !isRunning(stopped));
  expect(remote.read("runs")).toBe("x");
  expect(workspace.auditRecords.map(({ event }) => event)).toEqual(["start", "end", "start", "end"]);
});

test("the keeper ends when its socket is gone, and when it is idle", async () => {
  const { workspace, server } = await overSsh();
  await workspace.cli(HELLO);
  const socket = socketOf(workspace);
  rmSync(socket);
  await waitFor(() => keepersOf(workspace).length === 0 && processesOf(server.home).length === 0);
  expect((await workspace.cli(["internal-keeper", socket, sourceDigest(), "--idle-seconds", "0.5"])).code).toBe(0);
  expect(readdirSync(keeperFolder(workspace))).toEqual([]);
});

test("another build's keeper is not used, but `disconnect` ends it", async () => {
  const { workspace } = await overSsh();
  await workspace.cli(HELLO);
  const older = socketOf(workspace).replace(sourceDigest(), "older");
  await workspace.cli(["disconnect"]);
  const keeper = workspace.start(["internal-keeper", older, sourceDigest()]);
  await waitFor(() => readdirSync(keeperFolder(workspace)).some((name) => name.endsWith("older")));
  expect(await workspace.cli(HELLO)).toMatchObject(SAID_HELLO);
  expect(keepersOf(workspace)).toHaveLength(2);
  await workspace.cli(["disconnect"]);
  expect((await keeper.finished).code).toBe(0);
});

test.each(SSH_TRANSPORTS)("with %s, nothing stays after `disconnect` or without the keeper", async (transport) => {
  const { workspace, server } = await overSsh({ transport });
  const isClean = () =>
    processesOf(workspace.home).length + processesOf(server.home).length === 0 &&
    readdirSync(workspace.env.XDG_RUNTIME_DIR, { recursive: true }).every((name) => /^remote-bridge-\d+$/.test(name));
  await workspace.cli(HELLO);
  expect((await workspace.json(["disconnect"], { cwd: "/" })).json).toEqual({
    ok: true,
    closed: [`deploy@127.0.0.1 port ${server.port}`],
  });
  await waitFor(isClean);
  expect(await workspace.cli(["disconnect"])).toMatchObject({ code: 0, stdout: "No connection was open.\n" });

  expect(await workspace.cli(HELLO, { env: { REMOTEBRIDGE_NO_KEEPER: "1" } })).toMatchObject(SAID_HELLO);
  await waitFor(isClean);
});

test("a changed key, ssh_config or agent gets a new connection, and another host in known_hosts does not", async () => {
  const { workspace, server } = await overSsh();
  const loginsAfterCall = async (options?) => {
    expect(await workspace.cli(HELLO, options)).toMatchObject(SAID_HELLO);
    return server.logins;
  };
  writeSshConfig(workspace, "Include extra");
  expect(await loginsAfterCall()).toBe(1);
  workspace.home.write({ ".ssh/known_hosts": `${server.knownHostsLine}other ${server.folder.read("client_key.pub")}` });
  expect(await loginsAfterCall()).toBe(1);
  workspace.home.write({ ".ssh/extra": "IdentitiesOnly yes" });
  expect(await loginsAfterCall()).toBe(2);
  expect(await loginsAfterCall({ env: { SSH_AUTH_SOCK: workspace.folder.path("agent") } })).toBe(3);
  for (const name of ["client_key", "client_key.pub"]) server.folder.remove(name);
  generateKey(server.clientKey);
  expect((await workspace.json(HELLO)).json.error.code).toBe("auth_failed");
});

test("two home folders never share a keeper, however long their paths", async () => {
  const { workspace, server } = await overSsh();
  for (const name of ["a", "b"]) {
    const home = new Folder(workspace.folder.path(name.repeat(150))).write({
      ".ssh/known_hosts": server.knownHostsLine,
    });
    afterTest(() => killAll(startedWithHome(home.root)));
    const env = { HOME: home.root, XDG_RUNTIME_DIR: home.root, TMPDIR: workspace.env.XDG_RUNTIME_DIR };
    expect(await workspace.cli(HELLO, { env })).toMatchObject(SAID_HELLO);
  }
  expect([server.logins, readdirSync(keeperFolder(workspace)).length]).toEqual([2, 2]);
});

test.each(["open to others", "a symlink"])("a socket folder that is %s is not used", async (flaw) => {
  const { workspace } = await overSsh();
  const folder = keeperFolder(workspace);
  if (flaw === "a symlink") symlinkSync(workspace.home.path(".ssh"), folder);
  else chmodSync(mkdirSync(folder, { recursive: true }), 0o777);
  const { stdout, stderr } = await workspace.cli(HELLO);
  expect([stdout, keepersOf(workspace)]).toEqual(["hello\n", []]);
  expect(stderr).toContain(folder);
});
