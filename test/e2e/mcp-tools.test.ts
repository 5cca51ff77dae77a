import { expect, test } from "bun:test";
import { appendFileSync, readFileSync, symlinkSync } from "node:fs";
import { SERVER_TOOLS } from "../support/limited-path.ts";
import { connectMcp, nextJobCall, RUN, SKIP } from "../support/mcp.ts";
import { generateKey } from "../support/sshd.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

const SECRET = "s3cr3t-Value-98765";

test("inspect_remote runs what only looks, and refuses the rest without asking", async () => {
  const { workspace, remote } = overLocal({ readonly_commands: ["sh status.sh"], blocked_patterns: ["vault"] });
  remote.write({ "src/app.js": "app\n", "status.sh": "echo fine", ".env": `DB_PASSWORD=${SECRET}\n` });
  const forms = [];
  const env = { REMOTEBRIDGE_MCP_TIME_LIMIT: "3" };
  const mcp = await connectMcp(workspace, { env, elicit: (form) => forms.push(form) && RUN });
  const inspect = async (command, more = {}) => (await mcp.call("inspect_remote", { command, ...more })).text;
  expect(await inspect("cat app.js | wc -l", { cwd: "src" })).toBe("1\nExit code: 0");
  expect(await inspect("sh status.sh")).toStartWith("fine");
  expect(await inspect("cat .env")).toStartWith("DB_PASSWORD=[REDACTED");
  expect(await inspect("cat vault")).toContain("blocked_patterns");
  for (const command of ["touch made", "ls > made", "ls; mkdir made"]) {
    expect(await inspect(command)).toMatch(/inspect_remote only looks[\s\S]*Use run_remote_command/);
  }
  expect(await inspect("tail -f src/app.js")).toMatch(/^app\nError: It took too long/);
  expect([forms, remote.has("made")]).toEqual([[], false]);
  expect(workspace.auditLog).toMatch(/exit=0 cmd=sh status.sh\n[\s\S]*exit=-3 cmd=touch made/);
});

test("before a first deploy, inspect_remote looks from the home folder and creates none", async () => {
  const { workspace, remote } = overLocal();
  const { text } = await (await connectMcp(workspace)).call("inspect_remote", { command: "pwd" });
  expect(text).toEndWith(`runs in the home folder.\n${workspace.home.root}\nExit code: 0`);
  expect(remote.has(".")).toBe(false);
});

test.each(SERVER_TOOLS)("files are searched, with %s tools", async (_name, pathOf) => {
  const { workspace, remote, server } = await overSsh({ blocked_patterns: ["vault"] }, { path: pathOf() });
  server.home.write({ "other/file": "needle outside\n" });
  remote.write({
    "src/it's $a.js": "one\nconst Needle = 42;\r\n",
    "old.php": Buffer.from("needle caf\xe9\n", "latin1"),
    "image.bin": Buffer.from("\0needle\n"),
    "node_modules/a/b.js": "needle",
    vault: "needle",
    ".env": `DB_PASSWORD=${SECRET}\n`,
    "many.txt": "again\n".repeat(80),
  });
  generateKey(remote.path("key"));
  symlinkSync("../other", remote.path("link"));
  let reply = SKIP;
  const mcp = await connectMcp(workspace, { elicit: () => reply });
  const search = async (pattern, more = {}) => (await mcp.call("search_remote_files", { pattern, ...more })).text;
  expect((await search("needle", { ignore_case: true })).split("\n")).toEqual([
    "old.php:1:needle café",
    "src/it's $a.js:2:const Needle = 42;",
    "[1 path left out: unreadable, or in blocked_patterns.]",
  ]);
  expect(await search("(?:x|=) \\d+;", { path: "src", glob: "**/*.js" })).toBe("src/it's $a.js:2:const Needle = 42;");
  expect(await search("--absent $(x)")).toBe("No line matches.");
  expect(await search("a(")).toContain("the pattern is wrong");
  expect(await search("PASSWORD")).toMatch(/^\.env:1:DB_PASSWORD=\[REDACTED:\d+\]$/);
  const keyLine = remote.read("key").split("\n")[3];
  expect(await search(keyLine.slice(0, 12).replaceAll("+", "."), { path: "key" })).not.toContain(keyLine);
  expect(await search("again")).toEndWith("many.txt:50:again\n[many.txt has more matches.]");
  expect(await search("needle", { path: "link" })).toMatch(/outside remote_path[\s\S]*approve/);
  reply = RUN;
  expect(await search("needle", { path: "link" })).toBe("link/file:1:needle outside");
});

test("a file is edited, or read and written back, with no other byte changed", async () => {
  const { workspace, remote, server } = await overSsh();
  const bytes = (path) => readFileSync(remote.path(path), "latin1");
  const env = `PORT=3000\r\nDB_PASSWORD=${SECRET}\r\nNAME=caf\xe9`;
  const motd = "\x1b[1mGr\xfc\xdfe\x1b[0m\r\nsecond\r\n";
  remote.write({ ".env": Buffer.from(env, "latin1"), motd: Buffer.from(motd, "latin1"), list: "" });
  server.home.write({ "site.conf": "listen 80;\n" });
  const forms = [];
  const mcp = await connectMcp(workspace, { elicit: ({ message }) => forms.push(message) && RUN });
  const edit = (path, old, next) => mcp.call("edit_remote_file", { path, old, new: next });

  expect((await edit(".env", "PORT=3000", "PORT=4000")).text).toMatch(/^Edited .env.*line 1.*old version/);
  await edit(".env", "", "DEBUG=1\n");
  expect((await edit(".env", "PORT=3000", "")).isError).toBe(true);
  expect(bytes(".env")).toBe(`${env.replace("3000", "4000")}\r\nDEBUG=1\r\n`);
  expect((await edit("missing", "a", "b")).text).toContain("does not exist");

  const content = (await mcp.call("read_remote_file", { path: "motd" })).text.replace(/.*\n/, "");
  expect((await mcp.call("write_remote_file", { path: "motd", content })).text).toContain("keeps its latin1");
  expect(bytes("motd")).toBe(motd);
  await mcp.call("write_remote_file", { path: "motd", content: "ü\nsecond", exact: true });
  expect(remote.read("motd")).toBe("ü\nsecond");

  await Promise.all(["a", "b", "c"].map((line) => edit("list", "", `${line}\n`)));
  expect(remote.read("list").split("\n").sort()).toEqual(["", "a", "b", "c"]);
  expect(forms).toEqual([]);

  await edit("~/site.conf", "80", "8080");
  expect([server.home.read("site.conf"), forms[0]]).toEqual([
    "listen 8080;\n",
    expect.stringContaining("  - 80\n  + 8080"),
  ]);
});

test("the gate reads what an edit adds to a script", async () => {
  const { workspace, remote } = overLocal();
  remote.write({ "tidy.sh": "echo tidy\n", "scratch/file": "" });
  const mcp = await connectMcp(workspace);
  await mcp.call("edit_remote_file", { path: "tidy.sh", old: "", new: "rm -r scratch\n" });
  expect((await mcp.call("run_remote_command", { command: "sh tidy.sh" })).text).toMatch(/tidy.sh, line 2.*approve/s);
  expect(remote.has("scratch/file")).toBe(true);
});

test("job_status follows a job, and can neither stop it nor type to it", async () => {
  const mcp = await connectMcp(overLocal().workspace);
  const next = nextJobCall(
    await mcp.call("run_remote_command", { command: "read line; echo $line", background: true }),
  );
  const { id } = next;
  for (const action of ["stop", "send"]) expect((await mcp.call("job_status", { action, id })).isError).toBe(true);
  expect((await mcp.call("job_status")).text).toMatch(new RegExp(`^${id} .*running`));
  await mcp.call("job", { action: "send", id, input: "hello" });
  expect((await mcp.call("job_status", next)).text).toStartWith("hello\n");
});

test("a failure brings only the log lines that are new, and a search with no match brings none", async () => {
  const { workspace, remote } = overLocal({ logs: ["app.log", "missing.log"] });
  remote.write({ "app.log": "the same error\n".repeat(30) });
  const mcp = await connectMcp(workspace);
  const run = async (command) => (await mcp.call("run_remote_command", { command })).text;
  expect(await run("grep absent app.log")).toMatch(/^Exit code: 1\nError: .*\nNext step: .*nothing matches.*$/);
  expect((await run("false")).match(/the same error/g)).toHaveLength(20);
  expect(await run("false")).toContain("Recent logs:\n(no new lines since the last failure)\nError");
  appendFileSync(remote.path("app.log"), "the same error\n");
  expect((await run("false")).match(/the same error/g)).toHaveLength(1);
  expect((await mcp.call("fetch_logs")).text.match(/the same error/g)).toHaveLength(31);
});

test("an unknown argument that could mean another place, or not to act, stops the call", async () => {
  const { workspace, remote } = overLocal();
  const mcp = await connectMcp(workspace);
  for (const more of [{ server: "production" }, { dry_run: true }]) {
    const result = await mcp.call("run_remote_command", { command: "touch made", ...more });
    expect(result).toEqual({ isError: true, text: expect.stringContaining(`no argument \`${Object.keys(more)}\``) });
  }
  expect((await mcp.call("deploy", { dry_run: false, dryRun: true })).text).toContain("not to act");
  expect(remote.files()).toEqual({});
});

test("--tools and --prefix choose what is offered, and rate_limit how often", async () => {
  const { workspace, target } = overLocal({ rate_limit: 2 });
  workspace.configure({ staging: target, free: { ...target, rate_limit: undefined } });
  const mcp = await connectMcp(workspace, { args: ["--tools", "readonly, run_remote_command", "--prefix", "shop_"] });
  const changing = (await mcp.tools()).filter(({ annotations }) => !annotations.readOnlyHint);
  expect(changing.map(({ name }) => name)).toEqual(["shop_run_remote_command"]);
  expect((await mcp.call("shop_deploy")).text).toContain("turned shop_deploy off");
  expect((await mcp.call("run_remote_command", { command: "true" })).text).toContain("Did you mean shop_run_");
  const run = (more) => mcp.call("shop_run_remote_command", { command: "true", ...more });
  expect((await run({ background: true })).text).toContain("call shop_job_status with");
  expect((await mcp.call("shop_compare_targets", { left: "free", right: "staging" })).isError).toBe(false);
  expect(await run()).toEqual({ isError: true, text: expect.stringMatching(/rate_limit[\s\S]*Wait \d+ s/) });
  expect((await run({ target: "free" })).isError).toBe(false);

  for (const args of [
    ["--tools", "deplyo"],
    ["--tools", ","],
    ["--prefix", "a b"],
    ["--http", "port"],
  ]) {
    expect(await workspace.cli(["mcp", ...args])).toMatchObject({ code: 2, stderr: expect.stringContaining(args[0]) });
  }
});
