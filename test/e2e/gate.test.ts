import { expect, test } from "bun:test";
import { openTerminal } from "../support/terminal.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

test("check works without a config, and exits 77 for any verdict but allow", async () => {
  const workspace = new Workspace();
  expect(await workspace.cli(["check", "npm", "ci"])).toMatchObject({ code: 0, stdout: "allow\n", stderr: "" });
  expect(await workspace.cli(["check", "npm ci && rm -r dist"])).toMatchObject({
    code: 77,
    stdout: "confirm\n  `rm -r dist` deletes files\n",
  });
  expect((await workspace.json(["check", "ls"])).json).toEqual({ ok: true, verdict: "allow", reasons: [], rules: [] });
  const { json } = await workspace.json(["check", "--cwd", "/etc", "echo x > hosts"]);
  expect(json).toMatchObject({
    ok: false,
    verdict: "confirm",
    rules: ["system_write"],
    error: { code: "not_confirmed" },
  });
  expect((await workspace.cli(["check", " "])).code).toBe(2);
  expect((await workspace.cli(["check", "-t", "production", "ls"])).code).toBe(2);
});

test("check uses the target's rules, a group's strictest, and leaves no trace", async () => {
  const { workspace, target, remote } = overLocal();
  workspace.configure(
    { staging: target, live: { ...target, mode: "readonly" } },
    { groups: { all: ["staging", "live"] } },
  );
  expect((await workspace.json(["check", "touch a"])).json.verdict).toBe("allow");
  const { code, json } = await workspace.json(["check", "-t", "all", "--yes", "touch a"]);
  expect(code).toBe(77);
  expect(json).toMatchObject({ verdict: "not_allowed", target: "live" });
  expect(remote.has("")).toBe(false);
  expect(workspace.home.has(".remote-bridge-audit.log")).toBe(false);
});

test("a dangerous command runs only with a yes, or when it is trusted", async () => {
  const { workspace, remote } = await overSsh({ trusted_commands: ["rm trusted"] });
  remote.write({ scratch: "", trusted: "" });
  const refused = await workspace.cli(["run", "rm scratch"]);
  expect(refused.code).toBe(77);
  expect(refused.stderr).toContain("There is no terminal to ask on");
  expect(remote.has("scratch")).toBe(true);
  expect((await workspace.cli(["run", "--yes", "rm scratch"])).code).toBe(0);
  expect((await workspace.cli(["run", "rm trusted"])).code).toBe(0);
  expect(remote.files()).toEqual({});
});

test("text piped into run needs a yes for a shell, and none as data", async () => {
  const { workspace, remote } = overLocal();
  expect((await workspace.cli(["run", "sh"], { input: "touch made" })).code).toBe(77);
  expect((await workspace.cli(["run", "cat > notes"], { input: "touch made" })).code).toBe(0);
  expect(remote.files()).toEqual({ notes: "touch made" });
});

test("a read-only target can be looked at, and not changed even with --yes", async () => {
  const { workspace, project, remote } = await overSsh({ mode: "readonly", restart_cmd: "touch restarted" });
  remote.write({ "app.log": "one\n" });
  project.write({ "new.txt": "" });
  expect((await workspace.cli(["run", "cat app.log | wc -l"])).stdout.trim()).toBe("1");
  for (const args of [["run", "touch made"], ["sync"], ["deploy"], ["restart"]]) {
    const { code, json } = await workspace.json([...args, "--yes"]);
    expect([args, code, json.error.code]).toEqual([args, 77, "not_allowed"]);
  }
  expect(remote.files()).toEqual({ "app.log": "one\n" });
});

test("a command past a limit is refused even with --yes", async () => {
  const { workspace } = overLocal();
  const { code, stderr } = await workspace.cli(["run", "--yes", `echo ${"a".repeat(100_001)}`]);
  expect(code).toBe(77);
  expect(stderr).toContain("longer than 100000 characters");
  expect(stderr.length).toBeLessThan(400);
});

test("a question shows the target, the exact command and the reason, and Enter means no", async () => {
  const { workspace, project, remote } = overLocal();
  remote.write({ scratch: "" });
  project.write({ command: "rm scratch # \x1b[2K\rls \u202e\necho done" });
  const terminal = openTerminal(workspace, 'remote-bridge run "$(cat command)"');
  await terminal.shows("[y/N]");
  expect(terminal.screen()).toContain(`staging (${remote.root})`);
  expect(terminal.screen()).toContain("  rm scratch # \\x1b[2K\\rls \\u{202e}\n  echo done");
  expect(terminal.screen()).toContain("`rm scratch` deletes files");
  terminal.type("");
  expect(await terminal.exitCode()).toBe(77);
  expect(terminal.screen()).not.toContain("no terminal");
  expect(remote.has("scratch")).toBe(true);
  expect((await workspace.json(["audit"])).json.entries).toMatchObject([{ declined_by: "terminal" }]);
});

test("a pattern that looks like a regular expression gets a warning, and a broken expression is an error", async () => {
  const { workspace, target, remote } = overLocal({ blocked_patterns: ["^touch .*", "rm -rf"] });
  for (const verb of ["check", "run"]) {
    const { code, stderr } = await workspace.cli([verb, "true"]);
    expect([code, stderr.match(/write '.*'/g)]).toEqual([0, ["write 're:^touch .*'"]]);
  }
  workspace.configure({ staging: { ...target, blocked_patterns: ["re:^touch .*"] } });
  expect((await workspace.json(["run", "-y", "touch a"])).json.verdict).toBe("blocked");
  workspace.configure({ staging: { ...target, blocked_patterns: ["re:(touch"] } });
  expect((await workspace.cli(["run", "touch a"])).stderr).toMatch(/line \d+: "re:\(touch" is not a usable regular/);
  expect(remote.has("a")).toBe(false);
});

test("after the command's first word, -h and --version are the command's, while -y and --target stay ours", async () => {
  const { workspace } = overLocal();
  const run = (line: string) => workspace.cli(line.split(" "));
  expect(await run("run echo -h --version a --help -V -t staging")).toMatchObject({
    code: 0,
    stdout: "-h --version a --help -V\n",
    stderr: "",
  });
  expect((await run("check df -h")).stdout).toBe("allow\n");
  for (const line of ["run -h", "run --timeout 5 -h echo", "-h run echo"]) {
    expect((await run(line)).stdout).toContain("--detach");
  }
  expect((await run("run df -h -T")).code).toBe(2);
  expect(await run("run echo a -y")).toMatchObject({ stdout: "a\n", stderr: expect.stringContaining("not passed on") });
  expect((await run("run -y echo a")).stderr).toBe("");
});
