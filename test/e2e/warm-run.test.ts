import { expect, test } from "bun:test";
import { chmodSync, existsSync } from "node:fs";
import { BINARY } from "../../scripts/compile.ts";
import { keeperFolder, keepersOf } from "../support/connecting.ts";
import { startSshd } from "../support/sshd.ts";
import { waitFor } from "../support/wait.ts";
import { overSsh, type Workspace } from "../support/workspace.ts";

async function withKeeper(settings = {}) {
  const rig = await overSsh(settings);
  await rig.workspace.cli(["run", "true"]);
  return rig;
}

/** Those after the call that started the keeper. */
const newRecords = (workspace: Workspace) => workspace.auditRecords.slice(2);

test("a command that the keeper relays has the output, exit code and records of any other", async () => {
  const { workspace } = await withKeeper({ env: { GREETING: "it's me" }, setup: "LATER=1" });
  const args = ["run", "--verbose", 'cat; echo "$GREETING$LATER"; pwd >&2; exit 3'];
  const outcomeOf = async (env) => {
    const { code, stdout, stderr } = await workspace.cli(args, { input: "typed\n", env });
    const [start, end] = workspace.auditRecords.slice(-2);
    expect(end.id).toBe(start.id);
    const records = [start, end].map(({ time, id, duration_ms, ...rest }) => rest);
    return { code, stdout, records, stderr: stderr.split("\n").slice(-4) };
  };
  const usual = await outcomeOf({ REMOTEBRIDGE_NO_KEEPER: "1" });
  expect(usual).toMatchObject({ code: 3, stdout: "typed\nit's me1\n" });
  expect(await outcomeOf({})).toEqual(usual);
  expect(newRecords(workspace)).toHaveLength(4);
});

test.each([
  ["blocked_patterns", { blocked_patterns: ["touch"] }, "blocked"],
  ["allowed_commands", { allowed_commands: ["ls"] }, "not_allowed"],
  ["readonly", { mode: "readonly" }, "not_allowed"],
  ["require_confirmation", { require_confirmation: true }, "confirm"],
])("%s counts from the next call on, and its refusal is recorded once", async (_, rule, verdict) => {
  const { workspace, target, remote } = await withKeeper();
  workspace.configure({ staging: { ...target, ...rule } });
  expect((await workspace.cli(["run", "touch made"])).code).not.toBe(0);
  expect(newRecords(workspace)).toMatchObject([{ event: "refused", verdict }]);
  await workspace.cli(["disconnect"]);
  expect(existsSync(remote.path("made"))).toBe(false);
});

test("input that the gate cannot see makes it ask, and the caller's yes is on record", async () => {
  const { workspace } = await withKeeper();
  const options = { input: "echo unseen\n" };
  expect((await workspace.cli(["run", "sh"], options)).stdout).toBe("");
  expect((await workspace.cli(["run", "sh", "--yes"], options)).stdout).toBe("unseen\n");
  expect(newRecords(workspace).map(({ event, approved_by }) => [event, approved_by])).toEqual([
    ["refused", undefined],
    ["start", "--yes"],
    ["end", "--yes"],
  ]);
});

test.each([
  ["an audit log that holds something else", { audit_log: "notes.log" }, [], "audit_failed"],
  ["a mistake in the config", { hots: "x" }, [], "bad_config"],
  ["a config that is missing", {}, ["--config", "nowhere.yaml"], "config_not_found"],
  ["an unknown target", {}, ["-t", "stagin"], "unknown_target"],
  ["a NUL byte in a variable", { env: { A: "a\0b" } }, [], "bad_config"],
])("with %s, nothing is sent and the caller says why", async (_, settings, options, code) => {
  const { workspace, project, target, remote } = await withKeeper();
  project.write({ "notes.log": "my notes\n" });
  workspace.configure({ staging: { ...target, ...settings } });
  const args = ["run", ...options, "touch made"];
  const { json } = await workspace.json(args);
  expect(json).toMatchObject({ ok: false, error: { code } });
  expect(json).toEqual((await workspace.json(args, { env: { REMOTEBRIDGE_NO_KEEPER: "1" } })).json);
  expect(existsSync(remote.path("made"))).toBe(false);
});

test("the named target gets the command, and each of a group gets it once", async () => {
  const { workspace, target, remote } = await withKeeper();
  const other = { ...target, remote_path: remote.path("other") };
  workspace.configure({ staging: target, other }, { groups: { both: ["staging", "other"], one: ["other"] } });
  await workspace.cli(["run", "printf a >>runs", "-t", "other"]);
  await workspace.cli(["run", "-t", "both", "printf b >>runs"]);
  await workspace.cli(["run", "-t", "one", "printf c >>runs"]);
  expect([remote.read("runs"), remote.read("other/runs")]).toEqual(["b", "abc"]);
});

test("a secret has the same placeholder in both records", async () => {
  const { workspace } = await withKeeper();
  for (const secret of ["hunter2hunter2", "swordfish99x"]) await workspace.cli(["run", `API_TOKEN=${secret} true`]);
  expect(newRecords(workspace).map(({ command }) => command)).toEqual(Array(4).fill("API_TOKEN=[REDACTED:1] true"));
});

test("a config that can be read only once serves the whole call", async () => {
  const { workspace, project } = await withKeeper();
  const script = '"$0" run --config <(cat remotebridge.yaml) "echo hello"';
  const child = Bun.spawn(["bash", "-c", script, BINARY], { cwd: project.root, env: workspace.env });
  expect([await child.stdout.text(), await child.exited]).toEqual(["hello\n", 0]);
});

test("a keeper in a folder that has become open to others is not used", async () => {
  const { workspace } = await withKeeper();
  chmodSync(keeperFolder(workspace), 0o777);
  const { stdout, stderr } = await workspace.cli(["run", "--verbose", "echo hello"]);
  expect([stdout, stderr.includes("without the keeper"), newRecords(workspace).length]).toEqual(["hello\n", true, 2]);
});

/** A call whose start is recorded, and which waits for a stopped sshd. */
async function recordedButNotSent() {
  const { workspace, target } = await withKeeper();
  const server = await startSshd();
  workspace.configure({ staging: target, slow: workspace.targetOn(server) });
  server.signal("SIGSTOP");
  const call = workspace.start(["run", "--verbose", "-t", "slow", "printf x >>~/runs"]);
  await waitFor(() => newRecords(workspace).length > 0);
  return { workspace, server, call };
}

test("when the keeper dies before it has sent the command, the caller sends it under the same record", async () => {
  const { workspace, server, call } = await recordedButNotSent();
  process.kill(keepersOf(workspace)[0], "SIGKILL");
  server.signal("SIGCONT");
  expect([(await call.finished).code, server.home.read("runs")]).toEqual([0, "x"]);
  const [start, ...rest] = newRecords(workspace);
  expect(rest).toMatchObject([{ event: "end", id: start.id, exit_code: 0 }]);
});

test("Ctrl-C completes the record of a command that was not sent yet", async () => {
  const { workspace, call } = await recordedButNotSent();
  call.child.kill("SIGINT");
  expect((await call.finished).code).toBe(130);
  const [start, ...rest] = newRecords(workspace);
  expect(rest).toMatchObject([{ event: "end", id: start.id, exit_code: 130 }]);
});
