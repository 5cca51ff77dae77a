import { describe, expect, test } from "bun:test";
import { totalmem } from "node:os";
import { parse } from "yaml";
import { afterTest } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { serverPath, TOOL_SETS } from "../support/server-path.ts";
import { startSshd } from "../support/sshd.ts";
import { freePort } from "../support/wait.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

function listen() {
  const listener = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  afterTest(() => listener.stop(true));
  return listener.port;
}

describe.each([...TOOL_SETS])("with only /proc and %s tools", (tools) => {
  test("status shows load, memory, disk, processes and ports", async () => {
    const { workspace } = await overSsh({}, { path: serverPath(tools).root });
    const port = listen();
    const { json } = await workspace.json(["status"]);
    expect(json).toMatchObject({
      ok: true,
      deploy: null,
      load: [expect.any(Number), expect.any(Number), expect.any(Number)],
    });
    expect(json.memory.total_bytes).toBe(totalmem());
    expect(json.disk.total_bytes).toBeGreaterThan(json.disk.available_bytes);
    expect(json.listeners).toContainEqual({
      address: "127.0.0.1",
      port,
      pid: process.pid,
      process: expect.any(String),
    });
    expect(json.processes[0]).toMatchObject({ name: expect.stringMatching(/\w/), pid: expect.any(Number) });
    expect(json.processes[0].memory_bytes).toBeGreaterThan(4096);
    expect((await workspace.cli(["status"])).stdout).toMatch(
      /^Deploy +none yet\nLoad +\d.*\nMemory +\d.*\nDisk +\d.*\nListening/,
    );
  });

  test("preflight finds the runtimes that are there", async () => {
    const standIns = {
      python: "echo Python 2.7.18 >&2",
      java: "echo 'openjdk version \"21\" 2023-09-19' >&2",
      go: "exit 1",
    };
    const { workspace } = await overSsh({}, { path: serverPath(tools, standIns).root });
    const { json } = await workspace.json(["preflight"]);
    expect(json).toMatchObject({
      ok: true,
      runtimes: { python: "2.7.18", java: "21", go: null, node: null, rust: null, docker: null },
      remote_path: { exists: false, writable: true },
      problems: [],
    });
  });
});

test("every look works on a guarded target, asks nothing and creates nothing", async () => {
  const settings = {
    mode: "readonly",
    require_confirmation: true,
    logs: ["~/app.log"],
    restart_cmd: "pm2 restart shop",
  };
  const path = serverPath("GNU", { pm2: "" });
  const { workspace, server } = await overSsh(settings, { path: path.root });
  server.home.write({ "app.log": "fine\n" });
  for (const args of [["status"], ["diagnose"], ["preflight"], ["logs"], ["compare", "staging", "staging"]]) {
    expect(await workspace.cli(args)).toMatchObject({ code: 0, stderr: "" });
  }
  expect(server.home.has("app")).toBe(false);
  expect(Object.keys(server.home.files())).toEqual(["app.log"]);
  expect(path.read("calls")).toBe("");
});

test("preflight fails, below its report, when remote_path cannot be written or setup is broken", async () => {
  const { workspace, server, target } = await overSsh({ remote_path: "~/file/app" }, { path: serverPath("GNU").root });
  server.home.write({ file: "" });
  const { code, stdout, stderr } = await workspace.cli(["preflight"]);
  expect(code).toBe(1);
  expect(stdout).toContain("~/file/app (not writable");
  expect(stderr).toContain(`${server.home.path("file")} is not a folder`);
  expect((await workspace.json(["preflight"])).json).toMatchObject({
    remote_path: { writable: false },
    error: { code: "not_writable" },
  });

  workspace.configure({ staging: { ...target, remote_path: "/proc/shop" } });
  expect((await workspace.cli(["preflight"])).stderr).toContain("it is missing, and cannot be created in /proc");

  workspace.configure({ staging: { ...target, remote_path: "~/app", setup: "echo no nvm here; false" } });
  const { json } = await workspace.json(["preflight"]);
  expect(json.error).toMatchObject({ code: "setup_failed", message: expect.stringContaining("no nvm here") });
});

test("diagnose names each cause with its line and the port's holder, and says so when there is none", async () => {
  const health_check = { url: `http://127.0.0.1:${freePort()}/` };
  const { workspace, remote } = await overSsh({ logs: ["app.log"], health_check });
  const port = listen();
  const line = `Error: listen EADDRINUSE: address already in use :::${port}`;
  remote.write({ "app.log": `API_TOKEN=abcdef0123456789abcdef\n${line}\n  code: 'EADDRINUSE',\n` });
  const { stdout } = await workspace.cli(["diagnose"]);
  expect(stdout).toContain(`Likely cause: The port is in use\n  app.log: ${line}\n`);
  expect(stdout).toContain(`(pid ${process.pid}) holds port ${port}.`);
  expect(stdout).toContain("which health_check asks");
  expect(stdout).not.toContain("abcdef0123456789abcdef");

  remote.write({ "app.log": "listening\n" });
  expect(await workspace.cli(["diagnose"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("No likely cause found."),
  });
});

test("diagnose gathers everything with one script beside the read of .env, and so in one round trip", async () => {
  const tools = serverPath("GNU", { docker: "echo running" });
  const settings = { logs: ["app.log", "docker:shop"], restart_cmd: "docker restart shop" };
  const { workspace, remote, server } = await overSsh(settings, { path: tools.root });
  remote.write({ "app.log": "Error: Cannot find module 'express'\n" });
  server.home.write({ ".bashrc": "printf x >>~/shells" });
  const { stdout } = await workspace.cli(["diagnose"], { env: { REMOTEBRIDGE_NO_KEEPER: "1" } });
  expect(stdout).toContain("Cannot find module");
  expect(tools.read("calls")).toMatch(/^docker inspect /m);
  // The other shell reads .env meanwhile, for redaction.
  expect(server.home.read("shells")).toBe("xx");
});

test.each([
  ["docker restart -t 5 shop", "exited, exit code 1", ["database_refused"]],
  ["docker compose -f prod.yml up -d shop", "shop Restarting (1) 2 seconds ago", ["database_refused", "crash_loop"]],
])("diagnose and a deploy read the state and the logs of `%s`", async (restart_cmd, state, causes) => {
  const docker = `case $* in inspect*|*" ps "*) echo '${state}';; *logs*) echo connect ECONNREFUSED 10.0.0.2:5432 >&2;; esac`;
  const path = serverPath("GNU", { docker });
  const health_check = { command: "false", timeout: 600 };
  const { workspace } = await overSsh({ restart_cmd, health_check }, { path: path.root });
  const { json } = await workspace.json(["diagnose"]);
  expect(json.services).toEqual([{ manager: "docker", state, name: "shop", running: false }]);
  expect(json.symptoms).toEqual(["shop is not running."]);
  expect(json.causes.map(({ id }) => id)).toEqual(expect.arrayContaining(causes));
  expect(path.read("calls")).not.toMatch(/ (restart|up) /);
  expect((await workspace.json(["deploy"])).json).toMatchObject({
    error: { message: expect.stringContaining("docker says that shop has died") },
    logs: expect.stringContaining("ECONNREFUSED"),
  });
});

test("the config that init writes for Docker Compose deploys", async () => {
  const path = serverPath("GNU", { docker: "" });
  const { workspace, project, target } = await overSsh({}, { path: path.root });
  project.write({ "compose.yaml": "services: { web: { build: . } }" });
  await workspace.cli(["init", "--offline", "--force", "-H", target.host, "-p", target.remote_path]);
  workspace.configure({ staging: { ...parse(project.read("remotebridge.yaml")).targets.staging, ...target } });
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  expect(path.read("calls")).toBe("docker compose build\ndocker compose up -d\n");
});

test("compare misses no setting but those that say where a target is", async () => {
  const { workspace, target } = overLocal({ health_check: { url: "http://127.0.0.1/" } });
  const other = {
    shared: ["uploads/"],
    health_check: { url: "http://127.0.0.1/", host: "shop.example", stable_for: 0 },
    database: { url_var: "DATABASE_URL" },
    readonly_commands: ["shopctl status"],
    rate_limit: 10,
  };
  workspace.configure({ a: target, b: { ...target, ...other } });
  const { json } = await workspace.json(["compare", "a", "b"]);
  expect(json.config.map(({ key }) => key).join(" ")).toBe(
    "shared health_check.host health_check.stable_for database readonly_commands rate_limit",
  );
});

test("compare shows drift in config, runtimes and files, and never a variable's value", async () => {
  const workspace = new Workspace();
  const servers = await Promise.all(
    ["20.1.0", "22.2.0"].map((version) => startSshd({ path: serverPath("GNU", { node: `echo v${version}` }).root })),
  );
  const [a, b] = servers.map((server) => workspace.targetOn(server));
  workspace.configure({
    a: { ...a, env: { SAME: "value-1", OTHER: "value-2", ONLY: "value-3" }, restart_cmd: "true" },
    b: { ...b, env: { SAME: "value-1", OTHER: "value-4" } },
  });
  workspace.project.write({ "same.txt": "s", "edited.txt": "e", "gone.txt": "g" });
  for (const name of ["a", "b"]) await workspace.cli(["sync", "-t", name]);
  new Folder(b.remote_path).write({ "edited.txt": "x", "uploads/photo": "p" }).remove("gone.txt");

  const { json, stdout } = await workspace.json(["compare", "a", "b"]);
  expect(json).toMatchObject({
    same: false,
    config: [{ key: "restart_cmd", left: "true", right: null }, { key: "env.OTHER" }, { key: "env.ONLY", right: null }],
    runtimes: [{ key: "node", left: "20.1.0", right: "22.2.0" }],
    files: { different: ["edited.txt"], only_left: ["gone.txt"], only_right: [], same: 1 },
  });
  const text = (await workspace.cli(["compare", "a", "b"])).stdout;
  expect(text).toMatch(/node +20.1.0 +22.2.0[\s\S]*differs +edited.txt\n +only on a +gone.txt/);
  expect(stdout + text).not.toContain("value-");
  expect((await workspace.cli(["compare", "a", "a"])).stdout).toStartWith("a and a are the same.");
  expect((await workspace.cli(["compare", "a", "c"])).code).toBe(2);
});

test("targets lists targets and groups without connecting", async () => {
  const workspace = new Workspace();
  const port = freePort();
  const targets = {
    web1: { host: "127.0.0.1", user: "deploy", port, remote_path: "/srv/shop", mode: "readonly" },
    web2: { transport: "local", remote_path: "/srv/copy" },
  };
  workspace.configure(targets, { groups: { web: ["web1", "web2"] }, default_target: "web" });
  const { stdout } = await workspace.cli(["targets"]);
  expect(stdout).toMatch(
    new RegExp(`web1 +deploy@127.0.0.1:${port} +/srv/shop +readonly\n[^]*web +web1, web2 +default`),
  );
  expect((await workspace.json(["targets"])).json).toMatchObject({
    default: "web",
    targets: [{ name: "web1", port }, { name: "web2" }],
    groups: [{ name: "web", targets: ["web1", "web2"] }],
  });
});
