import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BINARY, ROOT } from "../../scripts/compile.ts";
import { startAgent } from "../support/connecting.ts";
import { connectMcp } from "../support/mcp.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

const NAME = "remote-bridge";
const entryIn = (folder, path) => JSON.parse(folder.read(path)).mcpServers[NAME];
const withoutBackups = (folder) => Object.keys(folder.files()).filter((path) => !path.includes("backup"));

test("Cline's entry reaches the SSH agent whether or not the client expands it, and an earlier one is mended", async () => {
  const { workspace, server } = await overSsh({ ssh_key: undefined });
  const socket = await startAgent(workspace, server.clientKey);
  const path = ".cline/data/settings/cline_mcp_settings.json";
  const earlier = { command: BINARY, args: ["mcp"], env: { SSH_AUTH_SOCK: "${env:SSH_AUTH_SOCK}", MINE: "1" } };
  workspace.home.write({ [path]: JSON.stringify({ mcpServers: { [NAME]: earlier } }) });
  server.home.write({ "app/a": "" });
  await workspace.cli(["mcp", "install"]);
  const { env } = entryIn(workspace.home, path);
  expect(env.MINE).toBe("1");
  const asCli = { SSH_AUTH_SOCK: socket, ...env };
  const asExtension = JSON.parse(JSON.stringify(env).replace("${env:SSH_AUTH_SOCK}", socket));
  for (const each of [asCli, asExtension]) {
    const mcp = await connectMcp(workspace, { env: { ...each, REMOTEBRIDGE_NO_KEEPER: "1" } });
    expect((await mcp.call("run_remote_command", { command: "ls" })).text).toBe("a\nExit code: 0");
  }
});

test("Continue gets no config.yaml in front of its config.json, and loses one that held only our entry", async () => {
  const workspace = new Workspace();
  const { home } = workspace;
  const apart = `.continue/mcpServers/${NAME}.json`;
  const made = `name: Local Config\nversion: 1.0.0\nschema: v1\nmcpServers:\n  - name: ${NAME}\n    command: ${BINARY}\n    args:\n      - mcp\n      - --config\n      - /a.yaml\n`;
  home.write({ ".continue/config.json": '{"models": []}' });
  for (const [files, args] of [
    [{}, ["mcp"]],
    [{ ".continue/config.yaml": made }, ["mcp", "--config", "/a.yaml"]],
  ]) {
    home.write(files);
    expect((await workspace.cli(["mcp", "install"])).code).toBe(0);
    expect([withoutBackups(home), entryIn(home, apart).args]).toEqual([[".continue/config.json", apart], args]);
  }
  home.write({ ".continue/config.yaml": `${made}models: []\n` });
  await workspace.cli(["mcp", "uninstall"]);
  expect(withoutBackups(home)).toEqual([".continue/config.json", ".continue/config.yaml"]);
  expect(home.read(".continue/config.yaml")).not.toContain(NAME);
});

test.each([
  ["claude-code", "CLAUDE_CONFIG_DIR", ".claude.json"],
  ["codex", "CODEX_HOME", "config.toml"],
  ["gemini", "GEMINI_CLI_HOME", ".gemini/settings.json"],
  ["opencode", "OPENCODE_CONFIG_DIR", "opencode.json"],
  ["opencode", "OPENCODE_CONFIG", ""],
  ["cline", "CLINE_DIR", "data/settings/cline_mcp_settings.json"],
  ["cline", "CLINE_DATA_DIR", "settings/cline_mcp_settings.json"],
  ["cline", "CLINE_MCP_SETTINGS_PATH", ""],
  ["continue", "CONTINUE_GLOBAL_DIR", `mcpServers/${NAME}.json`],
  ["goose", "GOOSE_PATH_ROOT", "config/config.yaml"],
  ["vscode", "VSCODE_PORTABLE", "user-data/User/mcp.json"],
])("%s follows %s", async (client, variable, path) => {
  const workspace = new Workspace();
  await workspace.cli(["mcp", "install", client], { env: { [variable]: workspace.folder.path("moved") } });
  expect(workspace.folder.read(join("moved", path))).toContain(BINARY);
  expect(workspace.home.files()).toEqual({});
});

test("install says when a client needs --config, and an option that is given leaves the others", async () => {
  const { workspace, project } = overLocal();
  const config = project.path("remotebridge.yaml");
  const install = (...args) => workspace.json(["mcp", "install", "claude-desktop", "codex", ...args]);
  const first = await install("--hosts", "web*");
  expect(first.json.clients.map(({ needs_config }) => needs_config)).toEqual([true, undefined]);
  expect(first.stderr).toContain(`remote-bridge mcp install claude-desktop --config ${config}`);
  expect([(await install("--config", config)).stderr, (await install("--hosts", "db")).stderr]).toEqual(["", ""]);
  expect(entryIn(workspace.home, ".config/Claude/claude_desktop_config.json").args).toEqual([
    "mcp",
    "--config",
    config,
    "--hosts",
    "db",
  ]);
  expect(
    (await workspace.cli(["mcp", "install", "cursor"], { env: { REMOTEBRIDGE_CONFIG: config } })).stderr,
  ).toContain("--config");
});

test("skill install gives each client that is present the skill, keeps an edited one, and uninstall removes it", async () => {
  const { workspace, project } = overLocal();
  const { home } = workspace;
  const skill = readFileSync(join(ROOT, `skills/${NAME}/SKILL.md`), "utf8");
  const [claude, shared] = [".claude", ".agents"].map((folder) => `${folder}/skills/${NAME}/SKILL.md`);
  const actions = async (...args) =>
    (await workspace.json(["skill", ...args])).json.clients.map(({ client, action }) => `${client} ${action}`);
  for (const names of [[], ["claude-desktop"]])
    expect((await workspace.cli(["skill", "install", ...names])).code).toBe(2);
  home.write({ ".claude.json": "{}", ".codex/config.toml": "", ".gemini/settings.json": "{}", ".config/Claude/x": "" });
  const before = home.files();
  await workspace.cli(["skill", "install", "--dry-run"]);
  expect(home.files()).toEqual(before);
  expect(await actions("install")).toEqual(["claude-code added", "codex added", "gemini added"]);
  expect(home.files()).toEqual({ ...before, [claude]: skill, [shared]: skill });

  home.write({ [claude]: "mine" });
  const { clients } = (await workspace.json(["skill", "install"])).json;
  expect([clients.map(({ action }) => action), readFileSync(clients[0].backup, "utf8")]).toEqual([
    ["updated", "unchanged", "unchanged"],
    "mine",
  ]);
  await workspace.cli(["skill", "uninstall"]);
  expect([withoutBackups(home), home.has(`.claude/skills/${NAME}`)]).toEqual([Object.keys(before), false]);
  expect(await actions("install", "--project", "claude")).toEqual(["claude-code added"]);
  expect(project.read(claude)).toBe(skill);
});
