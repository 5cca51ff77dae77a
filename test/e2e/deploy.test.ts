import { expect, test } from "bun:test";
import { chmodSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { Folder } from "../support/folder.ts";
import { busyBoxPath } from "../support/limited-path.ts";
import { openTerminal } from "../support/terminal.ts";
import { noise, shelved, treeOf } from "../support/trees.ts";
import { freePort, waitFor } from "../support/wait.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

/** The page is read at start-up, so only a restart changes what is served. */
const app = (port: number, page: string, status = 200) =>
  `Bun.serve({ hostname: "127.0.0.1", port: ${port}, fetch: () => new Response("${page}", { status: ${status} }) });`;

const RESTART = `if [ -f ../pid ]; then kill -KILL $(cat ../pid) 2>/dev/null; sleep 0.1; fi
nohup ${process.execPath} app.js >>../app.log 2>&1 &
echo $! >../pid`;

/** Healthy while `state` holds "good". Each restart is logged with what it found. */
const PLAIN = {
  restart_cmd: "cat state >>../restarts",
  health_check: { command: "grep -q good state", timeout: 0.3, stable_for: 0 },
};
const failing = { restart_cmd: "grep -q good state", rollback_on_failure: true };

test("a real app is broken in several ways, and each time the old page is served afterwards", async () => {
  const port = freePort();
  const url = `http://127.0.0.1:${port}/`;
  const { workspace, project, remote, server } = await overSsh({
    before_restart: ["sh build.sh"],
    restart_cmd: RESTART,
    health_check: { url, timeout: 4, stable_for: 0 },
    logs: ["../app.log"],
  });
  const good = { "app.js": app(port, "version 1"), "build.sh": "true" };
  server.home.write({ "app.log": "an old line\n" });
  project.write(good);
  expect((await workspace.cli(["deploy"])).stderr).toMatch(/sync.*sh build.sh.*health check/s);
  const healthy = treeOf(remote);

  const breakages: [Record<string, string>, string][] = [
    [{ "app.js": 'throw new Error("no " + "database");' }, "no database"],
    [{ "app.js": app(port, "oops", 500), "added.js": "" }, "500"],
    [{ "app.js": app(port, "version 2"), "build.sh": "echo it does not compile; exit 3" }, "it does not compile"],
  ];
  for (const [files, evidence] of breakages) {
    project.write({ ...good, ...files });
    const { code, json, stderr } = await workspace.json(["deploy"]);
    expect([code, json.rollback.outcome]).toEqual([1, "healthy"]);
    expect(json.error.message).toMatch(/Rolled back to deploy \w+, and the health check passes again/);
    expect(stderr + json.error.message).toContain(evidence);
    expect(stderr).not.toContain("an old line");
    expect(await (await fetch(url)).text()).toBe("version 1");
    expect(treeOf(remote)).toEqual(healthy);
    expect(project.read("app.js")).toBe(files["app.js"]);
  }
  project.write({ ...good, "app.js": app(port, "version 2") });
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  expect(await (await fetch(url)).text()).toBe("version 2");
});

test.each([
  ["GNU", () => undefined],
  ["BusyBox", busyBoxPath],
])("another machine returns to the last healthy deploy, past what syncs pushed (%s)", async (_, path) => {
  const { workspace, project, remote, server, target } = await overSsh(PLAIN, { path: path() });
  project.write({ state: "good 1\n", "lib/gone\n.js": "g", "run.sh": "r", "swap/inner": "i", flip: "f" });
  chmodSync(project.path("run.sh"), 0o755);
  symlinkSync("state", project.path("link"));
  await workspace.cli(["deploy"]);
  remote.write({ "old.dump": "mirrored away" });
  utimesSync(remote.path("run.sh"), 1e9, 1e9);
  chmodSync(remote.path("lib"), 0o750);
  const healthy = treeOf(remote);

  for (const name of ["lib", "swap", "flip", "link"]) project.remove(name);
  chmodSync(project.path("run.sh"), 0o644);
  for (const round of [1, 2]) {
    project.write({ state: `bad ${round}\n`, "new/added.js": `${round}`, swap: "s", "flip/x": "x", link: "l" });
    await workspace.cli(["sync", "--delete", "--yes"]);
  }
  remote.write({ "new/upload": "u" });
  const other = new Workspace();
  other.configure({ staging: { ...target, ...other.targetOn(server) } });
  expect((await other.json(["rollback"])).json).toMatchObject({
    ok: true,
    deploy: { by: expect.stringContaining("@") },
  });
  expect(treeOf(remote)).toEqual({ ...healthy, new: "folder", "new/upload": "u" });
  expect(statSync(remote.path("run.sh")).mtimeMs).toBeGreaterThan(1e12);
  expect(statSync(remote.path("lib")).mode & 0o777).toBe(0o750);
  expect(server.home.read("restarts")).toBe("good 1\ngood 1\n");

  await workspace.cli(["sync"]);
  expect((await workspace.json(["deploy"])).json.rollback.outcome).toBe("healthy");
  expect(treeOf(remote)).toEqual({ ...healthy, new: "folder", "new/upload": "u" });
});

test("five deploys can be taken back one by one, and only what changed is stored", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "big.bin": noise(100_000) });
  const ids = [];
  for (let version = 1; version <= 8; version++) {
    project.write({ state: `${version}` });
    if (version > 6) await workspace.cli(["deploy"]);
    ids[version] = (await workspace.json(["deploy"])).json.id;
  }
  expect(
    shelved(workspace.home, "kept")
      .map(([, text]) => text)
      .sort(),
  ).toEqual(["3", "4", "5", "6", "7"]);
  for (let version = 7; version >= 3; version--) {
    expect((await workspace.json(["rollback"])).json).toMatchObject({
      deploy: { id: ids[version] },
      restored: ["state"],
    });
    expect(remote.read("state")).toBe(`${version}`);
  }
  expect((await workspace.json(["rollback"])).json.error.code).toBe("no_rollback");
  expect([project.read("state"), shelved(workspace.home, "kept")]).toEqual(["8", []]);
});

test.each(["a copy", "sync"])("a first deploy onto files that %s put there is taken back", async (how) => {
  const { workspace, project, remote } = overLocal(failing);
  const before = { state: "good", "same.txt": "s" };
  project.write(before);
  if (how === "sync") await workspace.cli(["sync"]);
  else remote.write(before);
  project.write({ state: "bad", "added.txt": "a" });
  expect((await workspace.json(["deploy"])).json.rollback).toMatchObject({ outcome: "healthy", deploy: null });
  expect(remote.files()).toEqual(before);

  project.write({ state: "good again" });
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  expect((await workspace.cli(["rollback"])).code).toBe(0);
  expect(remote.files()).toEqual(before);
});

test("a failed deploy says so when there is nothing to return to, or the old version fails too", async () => {
  const { workspace, project, remote } = overLocal({ ...failing, before_restart: ["test ! -e ../outage"] });
  const outcome = async () => {
    const { code, json } = await workspace.json(["deploy"]);
    return code === 0 ? (json.rollback ?? "deployed") : json.rollback.outcome;
  };
  project.write({ state: "bad" });
  expect([await outcome(), remote.read("state")]).toEqual(["nothing_to_restore", "bad"]);
  for (const state of ["good 1", "good 2"]) expect(await (project.write({ state }) && outcome())).toBe("deployed");
  workspace.folder.write({ outage: "" });
  expect([await outcome(), remote.read("state")]).toEqual(["nothing_to_restore", "good 2"]);
  project.write({ state: "good 3" });
  expect([await outcome(), remote.read("state")]).toEqual(["unhealthy", "good 2"]);
});

test("without a rollback, a failed step stops the rest, is audited, and leaves no healthy deploy", async () => {
  const { workspace, project, remote } = await overSsh({
    before_restart: ["echo building; echo careful >&2; grep -q good state || exit 9"],
    restart_cmd: "cp state running",
  });
  project.write({ state: "good" });
  expect(await workspace.cli(["deploy"])).toMatchObject({
    stdout: expect.stringMatching(/^building\n/),
    stderr: expect.stringContaining("careful\n"),
  });
  project.write({ state: "bad" });
  const { code, json } = await workspace.json(["deploy"]);
  expect([code, json]).toMatchObject([1, { exit_code: 9, rollback: { outcome: "off" } }]);
  expect(remote.files()).toEqual({ state: "bad", running: "good" });
  expect(workspace.auditLog.match(/exit=\d+/g)).toEqual(["exit=0", "exit=0", "exit=9"]);
  await workspace.cli(["rollback"]);
  expect(remote.read("state")).toBe("good");
});

test("an app that a deploy without a health check starts in the background outlives it", async () => {
  const { workspace, project, server } = await overSsh({ restart_cmd: "sh app.sh &" });
  project.write({ "app.sh": "until [ -e ../ask ]; do echo chatter; sleep 0.05; done; touch ../alive" });
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  await workspace.cli(["run", "sleep 1.5; touch ../ask"]);
  await waitFor(() => server.home.has("alive"));
  expect((await workspace.json(["status"])).json.deploy).toBeTruthy();
});

test("a deploy that breaks the file which `setup` reads is rolled back", async () => {
  const { workspace, project, remote } = overLocal({ ...failing, setup: ". ./env.sh" });
  project.write({ state: "good", "env.sh": "true" });
  await workspace.cli(["deploy"]);
  project.write({ "env.sh": "false" });
  const { json } = await workspace.json(["deploy"]);
  expect([json.error.code, json.rollback.outcome, remote.read("env.sh")]).toEqual(["setup_failed", "healthy", "true"]);
});

test("the restart waits for the repair of what the server changed", async () => {
  const { workspace, project, remote } = overLocal({ restart_cmd: "cat a b >>../restarts" });
  project.write({ a: "1", b: "1" });
  await workspace.cli(["deploy"]);
  remote.write({ b: "x" });
  project.write({ a: "2" });
  await workspace.cli(["deploy"]);
  expect(workspace.folder.read("restarts")).toBe("1121");
});

const HELD = "touch ../inside; while [ -e ../hold ]; do sleep 0.05; done";

test.each([
  ["alone", {}],
  ["with a health check", { health_check: { command: "true", stable_for: 0 } }],
])("a second deploy waits visibly for a restart %s, and the lock dies with its holder", async (_, settings) => {
  const { workspace, project, remote, server, target } = await overSsh({ restart_cmd: HELD, ...settings });
  project.write({ state: "first" });
  server.home.write({ hold: "" });
  const first = workspace.start(["deploy"], { env: { USER: "first" } });
  await waitFor(() => server.home.has("inside"));
  const other = new Workspace();
  other.configure({ staging: { ...target, ...other.targetOn(server), restart_cmd: "true" } });
  other.project.write({ state: "second" });
  const second = other.start(["deploy", "--yes"]);
  await second.shows("held for a deploy by first@");
  expect((await other.json(["status"])).stdout).toContain("deploy by first@");
  expect(remote.read("state")).toBe("first");
  first.child.kill("SIGKILL");
  expect((await second.finished).code).toBe(0);
  expect(remote.read("state")).toBe("second");
});

test("an interrupted rollback is finished by the next, which goes no further", async () => {
  const { workspace, project, remote } = overLocal({ restart_cmd: `${HELD}; cp state ../running` });
  for (const state of ["1", "2", "3"]) await (project.write({ state }) && workspace.cli(["deploy"]));
  workspace.folder.write({ hold: "" }).remove("inside");
  const call = workspace.start(["rollback"]);
  await waitFor(() => workspace.folder.has("inside"));
  call.child.kill("SIGINT");
  expect((await call.finished).code).toBe(130);
  workspace.folder.remove("hold");
  expect((await workspace.cli(["rollback"])).code).toBe(0);
  expect([remote.read("state"), workspace.folder.read("running")]).toEqual(["2", "2"]);
});

test("a rollback backs up what the server changed, and spares what is now excluded", async () => {
  const { workspace, project, remote, target } = overLocal();
  project.write({ a: "1" });
  await workspace.cli(["deploy"]);
  project.write({ a: "2", "data.db": "seed" });
  await workspace.cli(["deploy"]);
  workspace.configure({ staging: { ...target, exclude: ["*.db"] } });
  await workspace.cli(["sync"]);
  remote.write({ a: "a fix by hand", "data.db": "real" });
  const { stderr } = await workspace.cli(["rollback"]);
  expect(remote.files()).toEqual({ a: "1", "data.db": "real" });
  expect(new Folder(/Backup on the server: (.*)/.exec(stderr)?.[1] as string).files()).toEqual({ a: "a fix by hand" });
});

test("a rollback says so when all that is left of a file is an edit made on the server", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ a: "deployed" });
  await workspace.cli(["deploy"]);
  remote.write({ a: "by hand" });
  project.write({ a: "new" });
  await workspace.cli(["sync"]);
  expect((await workspace.cli(["rollback"])).stderr).toMatch(/Restored 1 file as edited on the server.*: a\n/);
  expect(remote.read("a")).toBe("by hand");
});

test("require_confirmation asks once for the files and all commands, and a blocked step stops it all", async () => {
  const settings = { ...PLAIN, before_restart: ["echo build"], require_confirmation: true };
  const { workspace, project, remote, target } = overLocal(settings);
  project.write({ state: "good" });
  workspace.configure({ staging: { ...target, blocked_patterns: ["grep"] } });
  expect((await workspace.json(["deploy", "--yes"])).json.error.code).toBe("blocked");
  workspace.configure({ staging: target });
  expect((await workspace.cli(["deploy"])).code).toBe(77);
  expect(remote.has("")).toBe(false);
  const terminal = openTerminal(workspace, "remote-bridge deploy");
  await terminal.shows("[y/N]");
  expect(terminal.screen()).toMatch(/\+ state\s+\$ echo build\s+\$ cat state.*\$ grep -q/s);
  terminal.type("y");
  expect(await terminal.exitCode()).toBe(0);
});
