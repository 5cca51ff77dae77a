import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { answerOnTerminal, approvalId, connectMcp, RUN, rawServer, SKIP } from "../support/mcp.ts";
import { openTerminal } from "../support/terminal.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

const APPROVALS = ".local/state/remote-bridge/approvals";
const command = "rm -rf scratch";
/** What each request of a 2026-07-28 client carries. */
const _meta = {
  "io.modelcontextprotocol/protocolVersion": "2026-07-28",
  "io.modelcontextprotocol/clientInfo": { name: "raw-client", version: "1" },
  "io.modelcontextprotocol/clientCapabilities": { elicitation: { form: {} } },
};

/** A server with a folder for the dangerous command to remove. */
function withScratch(settings = {}) {
  const setup = overLocal(settings);
  setup.remote.write({ "scratch/file": "" });
  return setup;
}

test.each(["1.x", "2.x"] as const)("on a %s client, only the choice `run` is a yes", async (kind) => {
  const { workspace, remote } = withScratch();
  const replies = [{ action: "accept", content: {} }, { action: "decline" }, { action: "cancel" }];
  const mcp = await connectMcp(workspace, { kind, elicit: () => replies.shift(), args: ["--yes"] });
  while (replies.length > 0) {
    const result = await mcp.call("run_remote_command", { command, confirm: true, yes: true });
    expect(result.isError).toBe(true);
    expect(result.text).toContain(`remote-bridge approve ${approvalId(result)}`);
    expect(result.text).not.toMatch(/declined|said no|answer .* was skip|--yes/i);
  }
  expect(remote.has("scratch")).toBe(true);
});

test("a client whose form fails still gets the terminal route", async () => {
  const { workspace } = withScratch();
  const mcp = await connectMcp(workspace, { kind: "1.x", elicit: () => Promise.reject(new Error("no screen")) });
  expect((await mcp.call("run_remote_command", { command })).text).toContain("remote-bridge approve");
});

test("a response counts once, and only for the request that it answers", async () => {
  const { workspace, remote } = withScratch();
  const server = rawServer(workspace);
  const call = (line, more = {}) =>
    server.request("tools/call", { name: "run_remote_command", arguments: { command: line }, _meta, ...more });
  const { requestState, inputRequests } = await call(command);
  const inputResponses = { [Object.keys(inputRequests)[0]]: RUN };
  const asksAnew = { resultType: "input_required" };
  expect(await call(command, { inputResponses })).toMatchObject(asksAnew);
  expect(await call(command, { inputResponses, requestState: "invented" })).toMatchObject(asksAnew);
  expect(await call(`${command}/file`, { inputResponses, requestState })).toMatchObject(asksAnew);
  expect(remote.has("scratch/file")).toBe(true);
  expect(await call(command, { inputResponses, requestState })).toMatchObject({ isError: false });
  expect(remote.has("scratch")).toBe(false);
  expect(await call(command, { inputResponses, requestState })).toMatchObject(asksAnew);
});

test("a form that the client dropped does not keep the target locked", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "app.js": "" });
  remote.write({ "old.js": "" });
  const server = rawServer(workspace);
  const call = (more = {}) =>
    server.request("tools/call", { name: "sync_to_remote", arguments: { delete: true }, _meta, ...more });
  await call();
  const { requestState, inputRequests } = await call();
  const inputResponses = { [Object.keys(inputRequests)[0]]: RUN };
  expect(await call({ requestState, inputResponses })).toMatchObject({ isError: false });
  expect(Object.keys(remote.files())).toEqual(["app.js"]);
});

test.each(["1.x", "2.x"] as const)(
  "one call of a %s client asks about a new host key, and the command",
  async (kind) => {
    const { workspace, remote } = await overSsh();
    workspace.home.write({ ".ssh/known_hosts": "" });
    remote.write({ "scratch/file": "" });
    const messages = [];
    const mcp = await connectMcp(workspace, { kind, elicit: ({ message }) => messages.push(message) && RUN });
    expect(await mcp.call("run_remote_command", { command })).toMatchObject({ isError: false });
    expect(messages).toEqual([expect.stringContaining(command), expect.stringContaining("SHA256:")]);
    expect(workspace.auditLog).toMatch(/^.*exit=0 cmd=rm -rf scratch\n$/);
  },
);

test("on the terminal route, a second question carries the first one along", async () => {
  const { workspace, remote } = await overSsh();
  workspace.home.write({ ".ssh/known_hosts": "" });
  remote.write({ "scratch/file": "" });
  const mcp = await connectMcp(workspace);
  await answerOnTerminal(workspace, await mcp.call("run_remote_command", { command }));
  const { screen } = await answerOnTerminal(workspace, await mcp.call("run_remote_command", { command }));
  expect(screen).toMatch(/rm -rf scratch[\s\S]*SHA256:/);
  expect(workspace.home.read(".ssh/known_hosts")).toBe("");
  expect(await mcp.call("run_remote_command", { command })).toMatchObject({ isError: false });
  expect(remote.has("scratch")).toBe(false);
});

test("an approval is bound to the command, folder, target and config, and outlives the server", async () => {
  const { workspace, remote, target } = withScratch();
  const targets = { staging: target, twin: target };
  workspace.configure(targets);
  const first = await connectMcp(workspace, { kind: "raw" });
  const waiting = await first.call("run_remote_command", { command });
  expect(approvalId(await first.call("run_remote_command", { command }))).toBe(approvalId(waiting));
  await first.close();
  await answerOnTerminal(workspace, waiting);

  const mcp = await connectMcp(workspace);
  const refuses = async (input) =>
    expect((await mcp.call("run_remote_command", input)).text).toContain("remote-bridge approve");
  await refuses({ command: `${command}/file` });
  await refuses({ command, cwd: "scratch" });
  await refuses({ command, target: "twin" });
  workspace.configure({ ...targets, staging: { ...target, setup: "cd scratch" } });
  await refuses({ command });
  workspace.configure(targets);
  expect(remote.has("scratch/file")).toBe(true);

  const racing = await Promise.all([1, 2, 3].map(() => mcp.call("run_remote_command", { command, target: "staging" })));
  expect(racing.filter(({ isError }) => !isError)).toHaveLength(1);
});

test("an approval runs out after ten minutes", async () => {
  const { workspace, remote } = withScratch();
  const mcp = await connectMcp(workspace);
  const waiting = await mcp.call("run_remote_command", { command });
  await answerOnTerminal(workspace, waiting);
  const file = `${APPROVALS}/${approvalId(waiting)}.json`;
  const stored = JSON.parse(workspace.home.read(file));
  writeFileSync(workspace.home.path(file), JSON.stringify({ ...stored, time: stored.time - 601_000 }));
  expect((await mcp.call("run_remote_command", { command })).isError).toBe(true);
  expect(remote.has("scratch")).toBe(true);
});

test("approve needs a terminal, where --yes does not count", async () => {
  const { workspace, remote } = withScratch();
  const mcp = await connectMcp(workspace);
  expect((await workspace.cli(["approve"])).stdout).toBe("Nothing is waiting.\n");
  const id = approvalId(await mcp.call("run_remote_command", { command: `${command} # \x1b[2K\u202e` }));
  expect((await workspace.json(["approve"])).json.waiting).toMatchObject([{ id, call: "run_remote_command" }]);
  expect((await workspace.cli(["approve", id, "--yes"], { input: "y\n" })).code).toBe(77);
  expect((await workspace.cli(["approve", "../x"])).code).toBe(2);

  // The terminal has a variable that the client withheld from the server.
  const terminal = openTerminal(workspace, "echo y | XDG_STATE_HOME=$HOME/state remote-bridge approve --yes");
  await terminal.shows("[y/N]");
  expect(terminal.screen()).toContain("rm -rf scratch # \\x1b[2K\\u{202e}");
  terminal.type("");
  expect(await terminal.exitCode()).toBe(77);
  expect(remote.has("scratch")).toBe(true);
});

test("files alone do not make an approval", async () => {
  const { workspace, remote, target } = withScratch();
  workspace.configure({ staging: target, home: { ...target, remote_path: workspace.folder.root } });
  const mcp = await connectMcp(workspace);
  const waiting = await mcp.call("run_remote_command", { command });
  const stem = `${APPROVALS}/${approvalId(waiting)}`;
  for (const path of [`home/${stem}.yes`, "project/remotebridge.yaml", "home/.remote-bridge-audit.log"]) {
    expect((await mcp.call("write_remote_file", { target: "home", path, content: "" })).text).toContain("protected");
  }

  await answerOnTerminal(workspace, waiting);
  const copies = {
    [`${stem}.json`]: workspace.home.read(`${stem}.json`),
    [`${stem}.yes`]: workspace.home.read(`${stem}.yes`),
  };
  expect((await mcp.call("run_remote_command", { command })).isError).toBe(false);
  workspace.home.write(copies);
  remote.write({ "scratch/file": "" });
  expect((await mcp.call("run_remote_command", { command })).isError).toBe(true);
  workspace.home.remove(`${stem}.yes`);
  Bun.spawnSync(["ln", "-s", workspace.home.path(`${stem}.json`), workspace.home.path(`${stem}.yes`)]);
  expect((await mcp.call("run_remote_command", { command })).isError).toBe(true);
  expect(remote.has("scratch")).toBe(true);
});

test("delete: true needs a yes to the very files, whatever confirm says", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "app.js": "" });
  remote.write({ "old.js": "" });
  const mcp = await connectMcp(workspace);
  const input = { delete: true, confirm: true };
  expect((await mcp.call("sync_to_remote", { ...input, dry_run: true })).text).toMatch(/To remove \(1\):\n {2}old.js/);
  const { screen } = await answerOnTerminal(workspace, await mcp.call("sync_to_remote", input));
  expect(screen).toContain("old.js");
  remote.write({ "upload.jpg": "" });
  await answerOnTerminal(workspace, await mcp.call("sync_to_remote", input));
  expect(Object.keys(remote.files())).toEqual(["old.js", "upload.jpg"]);
  expect((await mcp.call("sync_to_remote", { delete: true })).text).toContain("removed 2");
  expect(Object.keys(remote.files())).toEqual(["app.js"]);
});

test("require_confirmation holds back every change, and one approval covers a deploy", async () => {
  const settings = { require_confirmation: true, before_restart: ["touch built"], restart_cmd: "touch restarted" };
  const { workspace, project, remote } = overLocal(settings);
  project.write({ "app.js": "" });
  const mcp = await connectMcp(workspace, { elicit: () => SKIP });
  const changes = {
    sync_to_remote: {},
    restart_service: {},
    run_remote_command: { command: "touch ran" },
    write_remote_file: { path: "written", content: "" },
  };
  for (const [tool, input] of Object.entries(changes)) {
    expect((await mcp.call(tool, input)).text).toContain("The answer in the client was skip");
  }
  const { screen } = await answerOnTerminal(workspace, await mcp.call("deploy"));
  expect(screen).toMatch(/touch built[\s\S]*touch restarted/);
  expect(remote.files()).toEqual({});
  expect(await mcp.call("deploy")).toMatchObject({ isError: false });
  expect(Object.keys(remote.files())).toEqual(["app.js", "built", "restarted"]);
});

test("a read-only target refuses every change, and no yes lifts that", async () => {
  const { workspace, project, remote } = withScratch({ mode: "readonly", restart_cmd: "touch restarted" });
  project.write({ "app.js": "" });
  const mcp = await connectMcp(workspace, { elicit: () => RUN });
  for (const tool of [
    "deploy",
    "rollback",
    "sync_to_remote",
    "restart_service",
    "run_remote_command",
    "write_remote_file",
    "edit_remote_file",
  ]) {
    const file = tool.endsWith("_file") && { path: "written", content: "", old: "", new: "text" };
    const result = await mcp.call(tool, { command, ...file });
    expect(result).toEqual({ isError: true, text: expect.stringMatching(/read-?only/) });
  }
  expect(Object.keys(remote.files())).toEqual(["scratch/file"]);
});
