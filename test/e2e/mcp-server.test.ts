import { expect, test } from "bun:test";
import { mkdirSync, readdirSync } from "node:fs";
import { connectMcp, rawServer } from "../support/mcp.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

test.each(["2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25"])("protocol %s is served", async (version) => {
  const server = rawServer(overLocal().workspace);
  expect((await server.initialize(version)).protocolVersion).toBe(version);
  const result = await server.request("tools/call", { name: "list_targets" });
  expect(result.content[0].text).toContain("staging");
});

test("the tool list is small, keeps the Rust tool's arguments and has true annotations", async () => {
  const tools = await (await connectMcp(new Workspace(), { kind: "raw" })).tools();
  expect(Buffer.byteLength(JSON.stringify({ tools }))).toBeLessThan(18_000);
  const inputs = tools.map(({ name, inputSchema }) => [name, Object.keys(inputSchema.properties).join(" ")]);
  expect(Object.fromEntries(inputs)).toEqual({
    compare_targets: "left right",
    copy_file: "source destination target",
    database_backup: "list target",
    deploy: "dry_run target",
    diagnose_failure: "lines target",
    edit_remote_file: "path old new target",
    fetch_logs: "lines grep target",
    inspect_remote: "command max_lines timeout cwd target",
    job: "action id cursor grep max_lines timeout input target",
    job_status: "action id cursor grep max_lines timeout target",
    list_remote_files: "path depth target",
    list_targets: "target",
    preflight_check: "target",
    pull_from_remote: "paths dry_run target",
    query_database: "sql target",
    read_remote_file: "path start_line end_line target",
    restart_service: "target",
    rollback: "to target",
    run_remote_command: "command max_lines timeout cwd background shell rehearse target",
    search_remote_files: "pattern path glob ignore_case target",
    server_status: "target",
    sync_to_remote: "local_path dry_run delete confirm target",
    terminal: "action name line keys wait_for timeout lines target",
    write_remote_file: "path content exact target",
  });
  const changing = tools.filter(({ annotations }) => !annotations.readOnlyHint);
  expect(
    changing
      .map(({ name }) => name)
      .sort()
      .join(" "),
  ).toBe(
    "copy_file database_backup deploy edit_remote_file job pull_from_remote restart_service rollback run_remote_command sync_to_remote terminal write_remote_file",
  );
  const destroying = changing.filter(({ name }) => name !== "database_backup");
  expect(tools.filter(({ annotations }) => annotations.destructiveHint)).toEqual(destroying);
});

test("the server starts with no config and no side effects, and sees the config as it is now", async () => {
  const workspace = new Workspace();
  const mcp = await connectMcp(workspace);
  expect(await mcp.call("deploy")).toEqual({ isError: true, text: expect.stringContaining("remote-bridge init") });
  expect([readdirSync(workspace.home.root), readdirSync(workspace.project.root)]).toEqual([[".ssh"], []]);

  const target = { transport: "local", remote_path: workspace.folder.path("server") };
  workspace.configure({ staging: target });
  expect((await mcp.call("run_remote_command", { command: "echo hello" })).text).toBe("hello\nExit code: 0");
  workspace.configure({ staging: { ...target, blocked_patterns: ["hello"] } });
  const blocked = await mcp.call("run_remote_command", { command: "echo hello" });
  expect(blocked).toEqual({ isError: true, text: expect.stringContaining("blocked_patterns") });
  expect(blocked.text).not.toContain("approve");
  expect(workspace.auditLog).toMatch(/exit=0 cmd=echo hello\n.*exit=-2 cmd=echo hello\n/);
  workspace.configure({ staging: { ...target, blocked_paterns: [] } });
  expect((await mcp.call("list_targets")).text).toMatch(/line \d+[\s\S]*blocked_patterns/);
});

test("the project comes from --config, the client's hints or the current folder", async () => {
  const { workspace, project } = overLocal();
  project.write({ "src/app.js": "" });
  const cwd = workspace.home.root;
  const config = project.path("remotebridge.yaml");
  const ways = [
    { cwd: project.path("src") },
    { cwd, args: ["--config", config] },
    { cwd, env: { REMOTEBRIDGE_CONFIG: config } },
    { cwd, env: { CLAUDE_PROJECT_DIR: project.root } },
    { cwd, roots: [cwd, project.root], kind: "1.x" },
    { cwd, roots: [project.root], kind: "2.x" },
    { cwd, roots: [project.root], args: ["--config", "remotebridge.yaml"] },
    { roots: [cwd] },
  ];
  for (const way of ways) {
    const mcp = await connectMcp(workspace, { kind: way.roots ? "1.x" : "raw", ...way });
    expect((await mcp.call("list_targets")).text).toStartWith(`Project shop, in ${project.root}\n`);
    await mcp.close();
  }
});

test("it does not guess between two open projects, or take the home folder for one", async () => {
  const { workspace, project, remote } = overLocal();
  const config = project.read("remotebridge.yaml");
  workspace.folder.write({ "other/remotebridge.yaml": config });
  const cwd = workspace.home.root;
  const torn = await connectMcp(workspace, { cwd, roots: [project.root, workspace.folder.path("other")] });
  expect(await torn.call("deploy")).toEqual({ isError: true, text: expect.stringContaining("several projects") });

  workspace.home.write({ ".remotebridge.yaml": config, "diary.txt": "private" });
  const homely = await connectMcp(workspace, { cwd });
  expect((await homely.call("sync_to_remote")).text).toContain("not a project's folder");
  expect(remote.files()).toEqual({});
  expect((await homely.call("run_remote_command", { command: "true" })).isError).toBe(false);
});

test("arguments are read leniently, and a mistake gets a next step", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "app.js": "" });
  const mcp = await connectMcp(workspace);
  const loose = { command: "seq 50", max_lines: "4", timeout: "5m", target: "", cwd: null, colour: "red" };
  expect((await mcp.call("run_remote_command", loose)).text).toBe(
    "Ignored unknown arguments: colour.\n1\n[... 46 lines, 130 B left out ...]\n48\n49\n50\nExit code: 0",
  );
  expect((await mcp.call("sync_to_remote", { dryRun: "true" })).text).toContain("would send 1 file");
  const mistakes = [
    ["sync_to_remote", { dry_run: "maybe" }, /dry_run: .*boolean/],
    ["run_remote_command", {}, /command is missing/],
    ["fetch_logs", { lines: -1 }, /lines: /],
    ["deploy", { target: "stagign" }, /Did you mean "staging"/],
    ["deplyo", {}, /Did you mean deploy/],
  ];
  for (const [tool, input, cause] of mistakes) {
    const { isError, text } = await mcp.call(tool, input);
    expect([isError, text]).toEqual([true, expect.stringMatching(cause)]);
    expect(text).toContain("Next step:");
  }
  expect(remote.files()).toEqual({});
});

test("requests that a script pipes in are answered, with nothing else on stdout", async () => {
  const { workspace } = overLocal();
  const clientInfo = { name: "script", version: "1" };
  const requests = [
    { id: 1, method: "initialize", params: { protocolVersion: "2024-11-05", capabilities: {}, clientInfo } },
    { id: 2, method: "tools/list" },
    { id: 3, method: "tools/call", params: { name: "list_targets", arguments: {} } },
  ].map((request) => `${JSON.stringify({ jsonrpc: "2.0", ...request })}\n`);
  const { code, stdout } = await workspace.cli(["mcp", "--verbose", "--json"], { input: `junk\n${requests.join("")}` });
  const answered = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter(({ result }) => result);
  expect([code, answered.map(({ id }) => id).sort()]).toEqual([0, [1, 2, 3]]);
});

test("output is redacted, stripped and cut, and keeps its start, its end and stderr", async () => {
  const { workspace, remote } = overLocal({ logs: ["app.log"] });
  const secret = "s3cr3t-Value-98765";
  remote.write({
    "app.log": `DB_PASSWORD=${secret}\n`,
    "noisy.sh": `printf 'API_TOKEN=\\033[31m${secret}\\033[0m\\n10%%\\r100%%\\n'; seq 200000; echo 'the cause' >&2; exit 4`,
    "wide.sh": "printf first; head -c 900000 /dev/zero | tr '\\0' -; printf last",
  });
  const mcp = await connectMcp(workspace);
  const { text, isError } = await mcp.call("run_remote_command", { command: "sh noisy.sh" });
  expect(isError).toBe(true);
  expect(text).toMatch(/^API_TOKEN=\[REDACTED.*\n100%\n1\n[\s\S]*\[\.\.\. 199903 lines, 1.3 MB left out \.\.\.\]\n/);
  expect(text).toMatch(/\n200000\nstderr:\nthe cause\nExit code: 4\nRecent logs:\n.*app.log.*\nDB_PASSWORD=\[REDACTED/);

  const unlimited = await mcp.call("run_remote_command", { command: "sh noisy.sh", max_lines: 0 });
  expect(unlimited.text.split("\n").length).toBeGreaterThan(2000);
  expect(unlimited.text).toContain("the cause");
  const wide = await mcp.call("run_remote_command", { command: "sh wide.sh" });
  expect(wide.text).toMatch(/^first-+\n\[.* kB left out \.\.\.\]\n-+last\nExit code: 0$/);
  const results = [
    unlimited,
    wide,
    await mcp.call("fetch_logs"),
    await mcp.call("diagnose_failure"),
    await mcp.call("run_remote_command", { command: `API_TOKEN=${secret} false` }),
  ];
  for (const result of results) {
    expect(Buffer.byteLength(result.text)).toBeLessThan(24_500);
    expect(result.text).not.toMatch(/s3cr3t|\x1b/);
  }
});

test("a sync gives true counts, and local_path stays inside the project", async () => {
  const { workspace, project, remote } = overLocal();
  project.write(Object.fromEntries(Array.from({ length: 120 }, (_, index) => [`src/${index}.js`, `${index}`])));
  project.write({ "docs/a.md": "a" });
  workspace.folder.write({ "outside/secret": "" });
  Bun.spawnSync(["ln", "-s", "../outside", project.path("link")]);
  const mcp = await connectMcp(workspace);
  for (const local_path of ["..", "../outside", workspace.folder.path("outside"), "link", "link/secret", "missing"]) {
    expect((await mcp.call("sync_to_remote", { local_path })).text).toMatch(/outside the project|does not exist/);
  }
  const { text } = await mcp.call("sync_to_remote", { local_path: project.path("src/") });
  expect(text).toMatch(/^Sent 120 files[\s\S]*80 more left out/);
  expect(Object.keys(remote.files())).toHaveLength(120);
  expect(remote.read("src/7.js")).toBe("7");
});

test("the tools that look, restart and roll back reach their operations", async () => {
  const { workspace, project, remote, target } = await overSsh({ restart_cmd: "cp version running" });
  workspace.configure({ staging: target, production: { ...target, remote_path: "~/other", env: { MODE: "live" } } });
  const mcp = await connectMcp(workspace);
  const succeed = async (tool, input = {}) => {
    const result = await mcp.call(tool, input);
    expect(result).toMatchObject({ isError: false });
    return result.text;
  };
  for (const version of ["one", "two!"]) {
    project.write({ version });
    await succeed("deploy");
  }
  expect(await succeed("rollback")).toMatch(/Restored \(1\):\n {2}version/);
  expect(remote.read("running")).toBe("one");
  remote.remove("running");
  await succeed("restart_service");
  expect(remote.read("running")).toBe("one");
  expect(await succeed("preflight_check")).toContain(remote.root);
  expect(await succeed("server_status")).toMatch(/memory/i);
  expect(await succeed("compare_targets", { left: "staging", right: "production" })).toContain("MODE");
  expect(await succeed("list_targets", { target: "production" })).not.toContain("staging");
});

test("a group's name works wherever a target's does", async () => {
  const workspace = new Workspace();
  const hostOf = (name) => ({ transport: "local", remote_path: workspace.folder.path(name), restart_cmd: "true" });
  workspace.configure({ web1: hostOf("web1"), web2: hostOf("web2") }, { groups: { web: ["web1", "web2"] } });
  workspace.project.write({ "app.js": "app" });
  const mcp = await connectMcp(workspace, { args: ["--target", "web"] });
  expect((await mcp.call("deploy")).text).toEndWith("Deployed to web: web1, web2.");
  mkdirSync(workspace.folder.path("web1/only"));
  const { text, isError } = await mcp.call("run_remote_command", { command: "cat app.js; test -d only" });
  expect(isError).toBe(true);
  expect(text).toMatch(/^== web1 ==\napp\nExit code: 0\n== web2 ==\napp\nExit code: 1\n[\s\S]*1 of 2 succeeded/);
  expect((await mcp.call("read_remote_file", { path: "app.js" })).text).toContain("Name one of: web1, web2");
});

test("hints name tools and arguments, not commands and flags", async () => {
  const { workspace, project, target } = overLocal({
    restart_cmd: "true",
    health_check: { command: "false", timeout: 0.1 },
  });
  project.write({ "app.js": "" });
  const mcp = await connectMcp(workspace);
  expect((await mcp.call("deploy")).text).toMatch(/Next step: .*the diagnose_failure tool/);
  workspace.configure({ one: target, two: target });
  expect((await mcp.call("deploy")).text).toContain("Pass `target` with one of one, two");
});

test("a failed login mentions the SSH agent that the client withheld", async () => {
  const { workspace, server } = await overSsh();
  server.folder.write({ authorized_keys: "" });
  const mcp = await connectMcp(workspace, { env: { SSH_AUTH_SOCK: "${env:SSH_AUTH_SOCK}" } });
  expect(await mcp.call("server_status")).toEqual({
    isError: true,
    text: expect.stringContaining("did not pass SSH_AUTH_SOCK"),
  });
});
