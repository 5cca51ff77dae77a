import { expect, test } from "bun:test";
import { Folder } from "../support/folder.ts";
import { tool } from "../support/tools.ts";
import { overLocal, Workspace } from "../support/workspace.ts";

const note = (word: string) => `echo ${word} $(cat state) >>~/steps`;
const HEALTH = { command: "grep -q good state", timeout: 0.1, stable_for: 0 };

/** Gives the steps that ran since it was last called. */
function stepsOf({ home }: Workspace) {
  const steps = home.has("steps") ? home.read("steps").trim().split("\n").filter(Boolean) : [];
  home.write({ steps: "" });
  return steps;
}

test("the steps run in order, and a rollback runs neither migrate nor after_deploy", async () => {
  const { workspace, project } = overLocal({
    before_restart: [note("build")],
    migrate: note("migrate"),
    restart_cmd: note("restart"),
    health_check: HEALTH,
    after_deploy: [note("after"), "! grep -q cold state"],
  });
  await (project.write({ state: "good" }) && workspace.cli(["deploy"]));
  expect(stepsOf(workspace)).toEqual(["build good", "migrate good", "restart good", "after good"]);
  const { stderr } = await (project.write({ state: "bad" }) && workspace.cli(["deploy"]));
  expect(stepsOf(workspace)).toEqual(["build bad", "migrate bad", "restart bad", "build good", "restart good"]);
  expect(stderr).toContain("`migrate` has run, and is not taken back");

  const { code, json } = await (project.write({ state: "good, cold" }) && workspace.json(["deploy"]));
  expect([code, json]).toMatchObject([1, { deployed: true, error: { code: "after_deploy_failed" } }]);
  expect((await workspace.json(["status"])).json.deploy.id).toBe(json.id);
});

test("a rollback runs the steps that were recorded, behind the gate", async () => {
  const { workspace, project, remote, target } = overLocal({ before_restart: [note("old")], health_check: HEALTH });
  const configure = (more = {}) =>
    workspace.configure({ staging: { ...target, before_restart: ["sh new.sh"], ...more } });
  await (project.write({ state: "good 1" }) && workspace.cli(["deploy"]));
  configure();
  project.write({ state: "bad", "new.sh": note("new") });
  expect((await workspace.json(["deploy"])).json.rollback.outcome).toBe("healthy");
  expect(stepsOf(workspace)).toEqual(["old good 1", "new bad", "old good 1"]);

  await (project.write({ state: "good 2" }) && workspace.cli(["deploy"]));
  const rollBack = async () => [(await workspace.cli(["rollback"])).code, remote.read("state")];
  configure({ blocked_patterns: ["echo old"] });
  expect(await rollBack()).toEqual([77, "good 2"]);
  configure({ allowed_commands: ["ls"] });
  expect(await rollBack()).toEqual([0, "good 1"]);
  await workspace.cli(["deploy"]);
  // As on a teammate's machine, whose config never had the command.
  workspace.home.remove(".local/state/remote-bridge/steps");
  expect(await rollBack()).toEqual([77, "good 2"]);
  configure({ before_restart: [note("today")], blocked_patterns: ["new.sh"] });
  stepsOf(workspace);
  const { stderr } = await (project.write({ state: "bad" }) && workspace.cli(["deploy"]));
  expect(stderr).toContain("Rolling back with today's steps");
  expect(stepsOf(workspace)).toEqual(["today bad", "today good 2"]);
});

test("a failed install restarts nothing, and a warning says when it could not be made good", async () => {
  const install = "rm -f installed; grep -q good state && test ! -e ~/outage && touch installed";
  const { workspace, project, remote } = overLocal({
    before_restart: [install],
    restart_cmd: note("restart"),
    health_check: HEALTH,
  });
  await (project.write({ state: "good" }) && workspace.cli(["deploy"]));
  const repaired = await (project.write({ state: "bad" }) && workspace.cli(["deploy"]));
  expect(repaired.stderr).toContain("The service was not restarted.");
  expect([repaired.stderr.includes("unable to start"), remote.has("installed")]).toEqual([false, true]);
  workspace.home.write({ outage: "" });
  for (const state of ["good 2", "good"]) {
    expect((await (project.write({ state }) && workspace.cli(["deploy"]))).stderr).toContain("may be unable to start");
  }
  expect(stepsOf(workspace)).toEqual(["restart good"]);
});

test("a first deploy that fails, as the files before it do, does not clear the files of blame", async () => {
  const { workspace, project } = overLocal({ restart_cmd: "true", health_check: HEALTH });
  await (project.write({ state: "bad 1" }) && workspace.cli(["sync"]));
  const { json } = await (project.write({ state: "bad 2" }) && workspace.json(["deploy"]));
  expect(json.rollback.outcome).toBe("unhealthy");
  expect(json.error.hint).not.toContain("not in the files");
});

test.each([undefined, 3])(
  "a step that hangs or is not found fails, and is rolled back (releases: %p)",
  async (releases) => {
    const restart_cmd = "case $(cat state) in hang) exec sleep 600;; lost) no-such-program;; esac";
    const { workspace, project, remote, target } = overLocal({ releases, restart_cmd, rollback_on_failure: true });
    await (project.write({ state: "good" }) && workspace.cli(["deploy"]));
    const lost = await (project.write({ state: "lost" }) && workspace.json(["deploy"]));
    expect(lost.json.error.hint).toContain("setup:");
    expect(lost.stderr).toContain("no-such-program: command not found");
    workspace.configure({ staging: { ...target, step_timeout: 2 } });
    const { code, json } = await (project.write({ state: "hang" }) && workspace.json(["deploy"]));
    expect([code, json.error.code, json.rollback.outcome]).toEqual([1, "timed_out", "healthy"]);
    expect(remote.read(releases ? "current/state" : "state")).toBe("good");
  },
);

test.each([undefined, 5])(
  "deploys lists commits, and rollback --to returns to one (releases: %p)",
  async (releases) => {
    const { workspace, project, remote } = overLocal({ releases, restart_cmd: note("restart") });
    const git = (...args: string[]) => {
      const identity = ["-c", "user.name=dev", "-c", "user.email=dev@example.com"];
      return `${Bun.spawnSync([tool("git"), ...identity, ...args], { cwd: project.root, env: workspace.env }).stdout}`.trim();
    };
    project.write({ state: "1" });
    for (const args of [["init"], ["add", "state"], ["commit", "-m", "first"]]) git(...args);
    const commit = git("rev-parse", "HEAD");
    const first = (await workspace.json(["deploy"])).json;
    expect(first).toMatchObject({ commit, dirty: false });
    await (project.write({ state: "2", added: "" }) && workspace.cli(["deploy"]));
    const { stdout } = await (project.write({ state: "3" }) && workspace.cli(["deploy"]));
    for (const text of [stdout, (await workspace.cli(["status"])).stdout])
      expect(text).toContain(`${commit.slice(0, 7)} (dirty)`);
    expect((await workspace.json(["deploys"])).json.deploys).toMatchObject([
      { current: true, dirty: true },
      { current: false },
      { id: first.id, time: expect.any(String), by: expect.stringContaining("@"), commit, current: false },
    ]);

    expect((await workspace.json(["rollback", "--to", "nosuch"])).json.error.code).toBe("unknown_deploy");
    stepsOf(workspace);
    expect((await workspace.json(["rollback", "--to", first.id])).json.deploy.id).toBe(first.id);
    expect(new Folder(remote.path(releases ? "current" : "")).files()).toEqual({ state: "1" });
    expect(stepsOf(workspace)).toEqual(["restart 1"]);
    expect((await workspace.json(["status"])).json.deploy).toMatchObject({ id: first.id, commit, dirty: false });
  },
);

test("a dry run lists the files and the steps, and changes nothing", async () => {
  const settings = { releases: 2, before_restart: [note("build")], migrate: "./migrate", health_check: HEALTH };
  const { workspace, project, remote } = overLocal({
    ...settings,
    require_confirmation: true,
    blocked_patterns: ["migrate"],
  });
  project.write({ state: "good" });
  const { code, stdout } = await workspace.cli(["deploy", "--dry-run"]);
  expect([code, remote.has(""), stepsOf(workspace)]).toEqual([0, false, []]);
  expect(stdout).toMatch(
    /\+ state\n.*\nrelease .*\nbefore_restart +echo build.*\nmigrate .*\(blocked\)\ngo_live .*\nhealth_check .*\n.*would be refused/,
  );
});

test("a group migrates once before any host goes live, and returns to its releases when one fails", async () => {
  const workspace = new Workspace();
  const host = (name: string) => ({
    transport: "local",
    remote_path: workspace.folder.path(name),
    releases: 1,
    migrate: `sleep 0.3; ! grep -q schema state && ${note("migrate")}`,
    restart_cmd: note("restart"),
    health_check: { ...HEALTH, command: `! grep -q ${name} state` },
    after_deploy: [note("after")],
  });
  workspace.configure(
    { web1: host("web1"), web2: host("web2") },
    { groups: { web: ["web1", "web2"] }, default_target: "web" },
  );
  const deploy = (state: string) => workspace.project.write({ state }) && workspace.json(["deploy", "--batch", "2"]);
  const live = () => ["web1", "web2"].map((name) => workspace.folder.read(`${name}/current/state`));
  const { id } = (await deploy("1")).json.targets[0];
  expect(stepsOf(workspace)).toEqual(["migrate 1", "restart 1", "restart 1", "after 1", "after 1"]);
  expect((await deploy("schema")).json.targets[1].error.code).toBe("not_migrated");
  expect(stepsOf(workspace)).toEqual([]);
  expect((await deploy("web2")).json.targets.map(({ outcome }) => outcome)).toEqual(["rolled_back", "failed"]);
  expect([live(), stepsOf(workspace).includes("after web2")]).toEqual([["1", "1"], false]);
  await deploy("2");
  expect([(await workspace.cli(["rollback", "--to", id])).code, live()]).toEqual([0, ["1", "1"]]);
});

test("diagnose blames only what was logged after the last healthy deploy", async () => {
  const { workspace, project } = overLocal({ logs: ["~/app.log"] });
  const old = "Error: Cannot find module 'express'\n";
  const causes = async () => (await workspace.json(["diagnose"])).json.causes.map(({ id }) => id);
  workspace.home.write({ "app.log": old });
  expect(await causes()).toContain("missing_module");
  await (project.write({ state: "good" }) && workspace.cli(["deploy"]));
  expect(await causes()).not.toContain("missing_module");
  workspace.home.write({ "app.log": `${old}SyntaxError: Unexpected token\n` });
  expect((await causes()).filter((id) => /module|syntax/.test(id))).toEqual(["syntax_error"]);
});
