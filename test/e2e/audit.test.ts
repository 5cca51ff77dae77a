import { expect, test } from "bun:test";
import { chmodSync, existsSync, statSync, symlinkSync } from "node:fs";
import { connectMcp } from "../support/mcp.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

const LOG = ".remote-bridge-audit.log";
const RUST_LINES =
  "[1700000000] host=old.example.com path=/srv/my shop exit=0 cmd=cd web\nTOKEN=abc123 npm ci\n" +
  "[1700000060] host=old.example.com path=/srv/my shop exit=-2 cmd=rm -rf /\n";

test("a command is recorded before it starts and when it ends, in private files", async () => {
  const { workspace, remote } = await overSsh();
  remote.write({ scratch: "" });
  await workspace.cli(["run", "--yes", "rm scratch; exit 3"]);
  const [start, end] = workspace.auditRecords;
  const shared = { v: 1, target: "staging", source: "cli", command: "rm scratch; exit 3", verdict: "confirm" };
  expect(start).toMatchObject({ ...shared, event: "start", rules: ["delete_files"], approved_by: "--yes" });
  expect(end).toMatchObject({ ...shared, event: "end", id: start.id, exit_code: 3, duration_ms: expect.any(Number) });
  expect(workspace.auditLog).toMatch(/^\[\d{10}\] host=127\.0\.0\.1 path=\S+ exit=3 cmd=rm scratch; exit 3\n$/);
  for (const name of [LOG, `${LOG}.jsonl`]) expect(statSync(workspace.home.path(name)).mode & 0o777).toBe(0o600);
});

test("an answer's commands and its sync are recorded with their source and who approved", async () => {
  const { workspace } = overLocal({ require_confirmation: true });
  workspace.project.write({ "a.txt": "a" });
  await workspace.cli(["sync", "--yes"]);
  await workspace.cli(["apply", "--yes"], { input: "```bash\necho hi\n```\n" });
  const { entries } = (await workspace.json(["audit"])).json;
  expect(entries[0]).toMatchObject({ operation: "sync", source: "cli", approved_by: "--yes", outcome: "ok" });
  expect(entries.at(-1)).toMatchObject({ command: "echo hi", source: "apply", rules: ["require_confirmation"] });
});

test("a crash leaves a trace", async () => {
  const { workspace, remote } = overLocal();
  const running = workspace.start(["run", "touch started; exec sleep 60 >/dev/null 2>&1"]);
  await waitFor(
    () => remote.has("started"),
    () => "the command to start",
  );
  running.child.kill("SIGKILL");
  expect((await workspace.json(["audit", "--failed"])).json.entries).toMatchObject([
    { outcome: "unfinished", exit_code: null },
  ]);
});

test("secrets and control characters stay out of both files", async () => {
  const { workspace } = overLocal({ blocked_patterns: ["refuse"] });
  const command = "API_TOKEN=hunter2 echo postgres://a:hunter3@db/a '\x1b[2J\u202e'\n# [1] host=forged";
  expect((await workspace.cli(["run", command])).stdout).toContain("hunter3");
  await workspace.cli(["run", `${command} refuse`]);
  for (const text of [
    workspace.auditLog,
    workspace.home.read(`${LOG}.jsonl`),
    (await workspace.cli(["audit"])).stdout,
  ]) {
    expect(text).toContain("API_TOKEN=[REDACTED:");
    expect(text).not.toMatch(/hunter|\x1b|\u202e|^#/m);
  }
});

test("parallel writers never interleave", async () => {
  const { workspace } = overLocal();
  const commands = Array.from({ length: 8 }, (_, index) => `: ${String(index).repeat(30_000)}`);
  await Promise.all(commands.map((command) => workspace.cli(["run", command])));
  expect(workspace.auditRecords.map(({ command }) => command).sort()).toEqual([...commands, ...commands].sort());
  expect(
    workspace.auditLog
      .trimEnd()
      .split("\n")
      .map((line) => line.split("cmd=")[1])
      .sort(),
  ).toEqual(commands);
});

test.each([
  ["a file that holds something else", "~/notes.log"],
  ["a link to such a file", "~/link.log"],
  ["a link to nothing", "~/dangling.log"],
  ["an empty start-up file", "~/.profile"],
  ["a start-up file that does not exist yet", "~/.bashrc"],
  ["a key file that does not exist yet", "~/.ssh/authorized_keys"],
  ["a folder whose files are all run", "~/.bashrc.d/audit.log"],
  ["such a folder behind a link", "~/logs/audit.log"],
  ["a log whose records file holds something else", "~/data.log"],
  ["a path below a file", "~/notes.log/audit.log"],
  ["a folder", "~/.ssh"],
  ["a device", "/dev/null"],
])("nothing runs and nothing is written when audit_log is %s", async (_, audit_log) => {
  const { workspace, remote } = overLocal({ audit_log });
  const { home } = workspace;
  home.write({ "notes.log": "mine\n", ".profile": "", "data.log": "", "data.log.jsonl": '{"mine":1}\n' });
  symlinkSync("notes.log", home.path("link.log"));
  symlinkSync(".bashrc", home.path("dangling.log"));
  symlinkSync(".ssh", home.path("logs"));
  const before = home.files();
  const { code, json } = await workspace.json(["run", "touch made"]);
  expect([code, json.error.code]).toEqual([1, "audit_failed"]);
  expect((await workspace.cli(["run", "rm scratch"])).code).toBe(77);
  expect(home.files()).toEqual(before);
  expect(existsSync(remote.path("made"))).toBe(false);
});

test("the Rust tool's log is taken over, made private, and listed with ours", async () => {
  const { workspace } = overLocal();
  workspace.home.write({ [LOG]: RUST_LINES });
  chmodSync(workspace.home.path(LOG), 0o644);
  for (const command of ["echo one", "exit 2", "rm scratch"]) await workspace.cli(["run", command]);
  expect(workspace.auditLog).toStartWith(RUST_LINES);
  expect(statSync(workspace.home.path(LOG)).mode & 0o777).toBe(0o600);
  const listed = async (...args: string[]) =>
    (await workspace.json(["audit", ...args])).json.entries.map(({ command }) => command);
  const ours = ["echo one", "exit 2", "rm scratch"];
  expect(await listed()).toEqual(["cd web\nTOKEN=[REDACTED:1] npm ci", "rm -rf /", ...ours]);
  expect(await listed("--refused")).toEqual(["rm -rf /", "rm scratch"]);
  expect(await listed("--failed")).toEqual(["exit 2"]);
  expect(await listed("--grep", "ECHO")).toEqual(["echo one"]);
  expect(await listed("-n", "1")).toEqual(["rm scratch"]);
  expect(await listed("-t", "staging")).toEqual(ours);
  expect(await listed("--since", "1h")).toEqual(ours);
  expect(await listed("--since", "2024-01-01", "--source", "cli")).toEqual(ours);
  expect(await listed("--source", "mcp")).toEqual([]);
  expect((await workspace.cli(["audit"])).stdout).toMatch(
    /old\.example\.com +- +blocked +rm -rf \/\n.* staging +cli +ok +echo one\n/,
  );
});

test("a torn line and a newer record are left out with a warning, and spoil nothing", async () => {
  const { workspace } = overLocal();
  workspace.home.write({ [`${LOG}.jsonl`]: '{"v":2,"time":"2030-01-01T00:00:00Z"}\n{"v":1,"time":"20' });
  await workspace.cli(["run", "true"]);
  const { json, stderr } = await workspace.json(["audit"]);
  expect(json.entries).toMatchObject([{ command: "true", outcome: "ok" }]);
  expect(stderr).toContain("Left out 2 lines");
});

test("audit needs no config and no log, and names a bad option", async () => {
  const workspace = new Workspace();
  expect(await workspace.cli(["audit"])).toMatchObject({ code: 0, stdout: "", stderr: expect.stringContaining("No ") });
  for (const args of [
    ["--since", "soon"],
    ["--source", "web"],
    ["-n", "many"],
  ]) {
    expect(await workspace.cli(["audit", ...args])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(args[1]),
    });
  }
});

test("a record names the MCP client that called", async () => {
  const { workspace } = overLocal();
  const mcp = await connectMcp(workspace, { kind: "raw" });
  await mcp.call("run_remote_command", { command: "true" });
  const origin = { source: "mcp", client: "raw-client", command: "true" };
  expect(workspace.auditRecords).toMatchObject([origin, origin]);
});

test("apply never writes a placeholder in place of a secret", async () => {
  const { workspace, project } = overLocal();
  project.write({ ".env": "TOKEN=real\n" });
  const { code, stderr } = await workspace.cli(["apply"], { input: "```ini .env\nTOKEN=[REDACTED:1]\n```\n" });
  expect([code, project.read(".env")]).toEqual([2, "TOKEN=real\n"]);
  expect(stderr).toContain("redaction placeholder");
});
