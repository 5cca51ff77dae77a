import { expect, test } from "bun:test";
import { chmodSync, readdirSync, statSync, symlinkSync } from "node:fs";
import samples from "../fixtures/answers.json";
import { block, lines, pair } from "../support/answers.ts";
import { openTerminal } from "../support/terminal.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

const APPEND = `list.txt\n${block("", pair("one", "one\ntwo"))}`;
const patch = (...body) => lines("*** Begin Patch", ...body, "*** End Patch");

function withoutConfig(files = {}) {
  const workspace = new Workspace();
  return { workspace, project: workspace.project.write(files) };
}

test("--dry-run shows a coloured diff and the verdicts with no config, and --last applies it", async () => {
  const { workspace, project } = withoutConfig({ "list.txt": "one\n" });
  const input = APPEND + block("bash", "sudo true") + block("", "output");
  const { code, stdout } = await workspace.cli(["apply", "--dry-run"], { input, env: { FORCE_COLOR: "1" } });
  expect(code).toBe(0);
  expect(stdout).toContain("\x1b[32m+two");
  expect(stdout).toMatch(/modified +list.txt +\+1\n[\s\S]*sudo true\n.*confirm[\s\S]*line 13: it has no language/);
  expect(project.files()).toEqual({ "list.txt": "one\n" });

  const { json } = await workspace.json(["apply", "--last", "--local"]);
  expect(json).toMatchObject({
    ok: true,
    files: [{ path: "list.txt", action: "modified" }],
    commands: [{ command: "sudo true", verdict: "confirm", exit_code: null }],
    skipped: [{ line: 13 }],
  });
  expect(project.files()).toEqual({ "list.txt": "one\ntwo\n" });
});

test("--dry-run and --local give the target's verdicts, exit 0 and never reach it", async () => {
  const { workspace, remote } = overLocal({ blocked_patterns: ["touch"], mode: "readonly" });
  for (const flag of ["--dry-run", "--local"]) {
    const { code, json } = await workspace.json(["apply", flag], {
      input: block("text a.txt", "a") + block("sh", "touch b"),
    });
    expect([code, json.commands[0].verdict]).toEqual([0, "blocked"]);
  }
  expect(remote.has("")).toBe(false);
});

test("files keep their modes and links, and a new script is executable", async () => {
  const { workspace, project } = withoutConfig({ "run.sh": "old\n", "real.env": "A=1\n" });
  chmodSync(project.path("run.sh"), 0o750);
  chmodSync(project.path("real.env"), 0o600);
  symlinkSync("real.env", project.path(".env"));
  const input = [
    ["run.sh", "new"],
    [".env", "A=2"],
    ["bin/up", "#!/bin/sh"],
    ["a.rs", "#![no_std]"],
  ]
    .map(([path, text]) => block(`text ${path}`, text))
    .join("");
  await workspace.cli(["apply", "--local"], { input });
  const modes = ["run.sh", "real.env", "bin/up", "a.rs"].map((name) => statSync(project.path(name)).mode & 0o777);
  expect([modes[0], modes[1], modes[2] & 0o100, modes[3] & 0o111]).toEqual([0o750, 0o600, 0o100, 0]);
  expect(project.read("real.env")).toBe("A=2\n");
});

test("every sample answer gives its files and commands", async () => {
  for (const { name, before, answer, expect: wanted } of samples) {
    const { workspace, project } = withoutConfig(before);
    const { code, json } = await workspace.json(["apply", "--local"], { input: answer });
    const files = Object.entries({ ...before, ...wanted.files }).filter(([, text]) => text !== null);
    expect({ name, code, files: project.files(), commands: json.commands.map(({ command }) => command) }).toEqual({
      name,
      code: wanted.ok ? 0 : 2,
      files: Object.fromEntries(files),
      commands: wanted.commands,
    });
  }
});

test("a write that fails after another has landed puts that one back", async () => {
  const { workspace, project } = withoutConfig({ "list.txt": "one\n" });
  const input = APPEND + block(`text new/${"long".repeat(80)}.txt`, "x");
  expect((await workspace.json(["apply", "--local"], { input })).json.error.code).toBe("write_failed");
  expect([readdirSync(project.root), project.read("list.txt")]).toEqual([["list.txt"], "one\n"]);
});

test("a refusal changes nothing, and has the usual fields", async () => {
  const { workspace, project, remote } = overLocal();
  symlinkSync(workspace.home.root, project.path("out"));
  const input = block("text a.txt", "a") + block("text out/b.txt", "b") + block("sh", "touch c");
  const { code, json } = await workspace.json(["apply"], { input });
  expect(code).toBe(2);
  expect(json).toMatchObject({
    ok: false,
    files: [],
    commands: [],
    skipped: [],
    problems: [{ line: 4 }],
    error: { code: "unsafe_path" },
  });
  expect([project.has("a.txt"), workspace.home.has("b.txt"), remote.has("")]).toEqual([false, false, false]);
});

test.each([
  [{ blocked_patterns: ["touch"] }, ["--yes"], "exit=-2 cmd=touch b"],
  [{ allowed_commands: ["echo"] }, ["--yes"], "exit=-3 cmd=touch b"],
  [{ require_confirmation: true }, [], "exit=-1 cmd=echo a"],
  [{ mode: "readonly" }, ["--yes"], "exit=-3 cmd=touch b"],
])("%j stops the whole answer", async (settings, flags, logged) => {
  const { workspace, project, remote } = overLocal(settings);
  const input = block("text a.txt", "a") + block("sh", "echo a") + block("sh", "touch b");
  const { code, json } = await workspace.json(["apply", ...flags], { input });
  expect(code).toBe(77);
  expect(json).toMatchObject({ written: false, commands: [{ exit_code: null }, { exit_code: null }] });
  expect([project.has("a.txt"), remote.has("")]).toEqual([false, false]);
  expect(workspace.auditLog).toContain(logged);
});

test.each([{ mode: "readonly" }, { require_confirmation: true }])(
  "%j stops files too, before they are written",
  async (settings) => {
    const { workspace, project } = overLocal(settings);
    expect((await workspace.cli(["apply"], { input: block("text a.txt", "a") })).code).toBe(77);
    expect(project.has("a.txt")).toBe(false);
  },
);

test("deleted and moved files go from the server, and an ignored file is reported", async () => {
  const { workspace, project, remote } = await overSsh({ exclude: ["*.env"] });
  const files = { "old.txt": "old\n", "gone.txt": "gone\n" };
  project.write(files);
  remote.write({ ...files, "upload.jpg": "kept" });
  const input = patch(
    "*** Update File: old.txt",
    "*** Move to: new.txt",
    "*** Delete File: gone.txt",
    "*** Add File: a.env",
    "+A=1",
  );
  const { json, stderr } = await workspace.json(["apply", "--no-run"], { input: input + block("sh", "touch ran") });
  expect(json).toMatchObject({ ok: true, not_sent: ["a.env"], commands: [{ exit_code: null }] });
  expect(stderr).toContain("a.env is not sent");
  expect(remote.files()).toEqual({ "new.txt": "old\n", "upload.jpg": "kept" });
});

test("--last finishes after a dead connection, without making the edits twice", async () => {
  const { workspace, project, remote, target } = await overSsh();
  const hangsUp = Bun.listen({
    hostname: "127.0.0.1",
    port: 0,
    socket: { open: (socket) => void socket.end(), data() {} },
  });
  workspace.configure({ staging: { ...target, port: hangsUp.port } });
  project.write({ "list.txt": "one\n" });
  const input = APPEND + block("sh", "cat list.txt");
  const failed = await workspace.json(["apply"], { input }).finally(() => hangsUp.stop(true));
  expect([failed.code, failed.json.written]).toEqual([255, true]);
  expect(failed.json.error.hint).toContain("apply --last");

  workspace.configure({ staging: target });
  expect((await workspace.cli(["apply", "--last"])).stdout).toBe("one\ntwo\n");
  expect((await workspace.cli(["apply"], { input })).stdout).toBe("one\ntwo\n");
  project.write({ "list.txt": "one\ntwo\nmine\n" });
  await workspace.cli(["apply", "--last"]);
  expect(remote.read("list.txt")).toBe("one\ntwo\nmine\n");
});

test("an answer is saved even when there is no config yet", async () => {
  const { workspace, project } = withoutConfig();
  expect((await workspace.cli(["apply", "--last"])).stderr).toContain("No answer has been saved");
  expect((await workspace.cli(["apply"], { input: block("text a.txt", "a") })).code).toBe(2);
  expect((await workspace.cli(["apply"], { input: " \n" })).code).toBe(2);
  await workspace.cli(["apply", "--last", "--local"]);
  expect(project.files()).toEqual({ "a.txt": "a\n" });
});

test("undo goes back one apply at a time, and asks about later edits", async () => {
  const { workspace, project } = withoutConfig({ "list.txt": "one\n" });
  await workspace.cli(["apply", "--local"], { input: APPEND });
  await workspace.cli(["apply", "--local"], {
    input: patch("*** Update File: list.txt", "*** Move to: docs/list.txt"),
  });
  expect((await workspace.json(["undo"])).json).toMatchObject({ ok: true, remaining: 1 });
  expect(readdirSync(project.root)).toEqual(["list.txt"]);

  project.write({ "list.txt": "mine\n" });
  expect((await workspace.cli(["undo"])).code).toBe(77);
  expect(project.read("list.txt")).toBe("mine\n");
  await workspace.cli(["undo", "--yes"]);
  expect(project.files()).toEqual({ "list.txt": "one\n" });
  expect((await workspace.json(["undo"])).json.error.code).toBe("nothing_to_undo");

  await workspace.cli(["apply", "--last", "--local"]);
  expect(project.files()).toEqual({ "docs/list.txt": "one\n" });
});

test("a group gets the edits once, and each of its targets the files and commands", async () => {
  const { workspace, project, target } = overLocal();
  const on = (name) => ({ ...target, remote_path: workspace.folder.path(name) });
  workspace.configure({ a: on("a"), b: on("b") }, { groups: { web: ["a", "b"] } });
  project.write({ "list.txt": "one\n" });
  const { stdout } = await workspace.cli(["apply", "-t", "web"], {
    input: APPEND + block("sh", "tail -n +2 list.txt"),
  });
  expect(stdout).toBe("[a] two\n[b] two\n");
});

test("missing, endless and absent input each get a message", async () => {
  const { workspace } = withoutConfig();
  expect((await workspace.cli(["apply", "none.md"])).stderr).toContain("no such file");
  const endless = workspace.start(["apply", "--dry-run"], { input: true });
  endless.child.stdin.write(Buffer.alloc(34_000_000, "a"));
  expect(await endless.finished).toMatchObject({ code: 2, stderr: expect.stringContaining("32 MB") });
  const terminal = openTerminal(workspace, "remote-bridge apply");
  expect(await terminal.exitCode()).toBe(2);
  expect(terminal.screen()).toContain("Pipe one in");
});

async function asking() {
  const setUp = overLocal({ require_confirmation: true });
  setUp.project.write({ "list.txt": "one\n" });
  setUp.workspace.folder.write({ answer: APPEND + block("sh", "touch first") + block("sh", "touch second") });
  const terminal = openTerminal(setUp.workspace, "cat ../answer | remote-bridge apply");
  await terminal.shows("[s] skip");
  const reply = async (text, next) => {
    terminal.type(text);
    await terminal.shows(next);
  };
  return { ...setUp, terminal, reply };
}

test("on a terminal the plan is shown, a command can be skipped, and the sync is asked about once", async () => {
  const { project, remote, terminal, reply } = await asking();
  expect(terminal.screen()).toMatch(/list.txt +\+1[\s\S]*touch second/);
  await reply("s", "\n  touch second");
  await reply("y", "sync the project?");
  expect(project.read("list.txt")).toBe("one\n");
  await reply("y", "[exit 0]");
  expect(Object.keys(remote.files())).toEqual(["list.txt", "second"]);
});

test("cancelling changes nothing", async () => {
  const { project, reply } = await asking();
  await reply("y", "\n  touch second");
  await reply("n", "[exit 77]");
  expect(project.read("list.txt")).toBe("one\n");
});

test("a file that is saved while a question is open is not overwritten", async () => {
  const { project, reply } = await asking();
  project.write({ "list.txt": "mine\n" });
  await reply("s", "\n  touch second");
  await reply("s", "sync the project?");
  await reply("y", "list.txt changed while");
  expect(project.read("list.txt")).toBe("mine\n");
});
