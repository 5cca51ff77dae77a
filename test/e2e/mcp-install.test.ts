import { expect, test } from "bun:test";
import { chmodSync, lstatSync, mkdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { parse as parseJsonc } from "jsonc-parser";
import { parse as parseYaml } from "yaml";
import { BINARY } from "../../scripts/compile.ts";
import { overLocal, Workspace } from "../support/workspace.ts";

const NAME = "remote-bridge";
const launch = { command: BINARY, args: ["mcp"] };
const OTHERS =
  '{\n\t// mine\n\t"theme": "dark", /* kept */\n\t"mcpServers": {\n\t\t"other": { "command": "x" } // last\n\t}\n}\n';

/** For each client: its file, what a user may have in it, and what it must hold afterwards. */
const CLIENTS = {
  "claude-code": [".claude.json", '{"big":12345678901234567890,"projects":{}}', { mcpServers: { [NAME]: launch } }],
  "claude-desktop": [".config/Claude/claude_desktop_config.json", "{}", { mcpServers: { [NAME]: launch } }],
  cursor: [
    ".cursor/mcp.json",
    OTHERS,
    { mcpServers: { [NAME]: { ...launch, type: "stdio", env: { SSH_AUTH_SOCK: "${env:SSH_AUTH_SOCK}" } } } },
  ],
  vscode: [".config/Code/User/mcp.json", '{\r\n  "servers": {},\r\n}\r\n', { servers: { [NAME]: launch } }],
  windsurf: [".codeium/windsurf/mcp_config.json", "", { mcpServers: { [NAME]: launch } }],
  devin: [".config/devin/mcp_config.json", OTHERS, { mcpServers: { [NAME]: launch } }],
  zed: [".config/zed/settings.json", "// Zed settings\n", { context_servers: { [NAME]: launch } }],
  codex: [
    ".codex/config.toml",
    '# mine\nmodel = "x" # kept\n\n[mcp_servers.other]\ncommand = "x"',
    { mcp_servers: { other: {}, [NAME]: { ...launch, env_vars: ["SSH_AUTH_SOCK", "DBUS_SESSION_BUS_ADDRESS"] } } },
  ],
  gemini: [
    ".gemini/settings.json",
    OTHERS,
    {
      mcpServers: {
        [NAME]: { env: { SSH_AUTH_SOCK: "$SSH_AUTH_SOCK", DBUS_SESSION_BUS_ADDRESS: "$DBUS_SESSION_BUS_ADDRESS" } },
      },
    },
  ],
  opencode: [".config/opencode/opencode.jsonc", "{ /* mine */ }", { mcp: { [NAME]: { command: [BINARY, "mcp"] } } }],
  cline: [".cline/data/settings/cline_mcp_settings.json", '{"mcpServers": {}}', { mcpServers: { [NAME]: launch } }],
  continue: [
    ".continue/config.yaml",
    "# mine\nname: x\nmcpServers:\n- name: other # kept\n  command: x\n",
    { mcpServers: [{ name: "other" }, { name: NAME, ...launch }] },
  ],
  goose: [
    ".config/goose/config.yaml",
    "GOOSE_MODEL: x # kept\nextensions:\n",
    { extensions: { [NAME]: { type: "stdio", cmd: BINARY, args: ["mcp"], enabled: true } } },
  ],
};

const parse = (path, text) =>
  (path.endsWith(".toml") ? Bun.TOML.parse : path.endsWith(".yaml") ? parseYaml : parseJsonc)(text);
const actions = ({ json }) => [...new Set(json.clients.map(({ action }) => action))];

test("every client that is present is set up, once, and uninstall gives back each byte", async () => {
  const workspace = new Workspace();
  const { home } = workspace;
  const originals = Object.fromEntries(Object.values(CLIENTS).map(([path, text]) => [path, text]));
  home.write(originals);
  expect((await workspace.cli(["mcp", "install", "--dry-run"])).stdout).toMatch(
    /cursor +would add +~\/.cursor\/mcp.json/,
  );
  expect(home.files()).toEqual(originals);

  const { json } = await workspace.json(["mcp", "install"]);
  expect(json.clients.map(({ client }) => client)).toEqual(Object.keys(CLIENTS));
  for (const { client, backup } of json.clients) {
    const [path, original, expected] = CLIENTS[client];
    expect(parse(path, home.read(path))).toMatchObject(expected);
    for (const kept of original.match(/(\/\/|#|\/\*) \w+|"theme": "dark"|\d{20}/g) ?? [])
      expect(home.read(path)).toContain(kept);
    expect(readFileSync(backup, "utf8")).toBe(original);
  }
  expect(home.read(CLIENTS.vscode[0])).not.toMatch(/[^\r]\n/);
  const installed = home.files();
  expect(actions(await workspace.json(["mcp", "install"]))).toEqual(["unchanged"]);
  expect(home.files()).toEqual(installed);

  expect(actions(await workspace.json(["mcp", "uninstall"]))).toEqual(["removed"]);
  expect(home.files()).toMatchObject(originals);
  expect(actions(await workspace.json(["mcp", "uninstall"]))).toEqual(["unchanged"]);
});

test("named clients get new files, which uninstall removes", async () => {
  const workspace = new Workspace();
  expect(await workspace.cli(["mcp", "install"])).toMatchObject({ code: 2, stderr: expect.stringContaining("cursor") });
  expect((await workspace.cli(["mcp", "install", "zed", "cursr"])).stderr).toContain('Did you mean "cursor"?');
  expect(workspace.home.files()).toEqual({});
  const { json } = await workspace.json(["mcp", "install", ...Object.keys(CLIENTS)]);
  for (const { path } of json.clients)
    expect(JSON.stringify(parse(path, readFileSync(path, "utf8")))).toContain(BINARY);
  await workspace.cli(["mcp", "uninstall"]);
  expect(Object.keys(workspace.home.files()).filter((path) => !path.includes("backup"))).toEqual([]);
});

test("uninstall keeps what the user changed in the meantime", async () => {
  const workspace = new Workspace();
  const chosen = ["cursor", "codex", "continue"].map((client) => CLIENTS[client]);
  for (const [path, text] of chosen) workspace.home.write({ [path]: text });
  await workspace.cli(["mcp", "install"]);
  for (const [path] of chosen) workspace.home.write({ [path]: workspace.home.read(path).replace("mine", "edited") });
  await workspace.cli(["mcp", "uninstall"]);
  for (const [path, text] of chosen)
    expect(workspace.home.read(path).trim()).toBe(text.replace("mine", "edited").trim());
});

test("an earlier entry keeps its options and variables, and gets the launcher's stable path", async () => {
  const workspace = new Workspace();
  const entry = { command: "npx", args: ["-y", "remote-bridge-cli", "mcp", "--config", "/a.yaml"], env: { A: "1" } };
  workspace.home.write({
    ".cursor/mcp.json": JSON.stringify({ mcpServers: { [NAME]: entry, other: {} } }),
    ".codex/config.toml": `model = "x"\n[mcp_servers."${NAME}"]\ncommand = "${NAME}" # ours\nargs = [\n  "mcp",\n]\n\n[mcp_servers.${NAME}.env]\nA = "1"\n`,
  });
  const env = { REMOTEBRIDGE_LAUNCHER: "/opt/my tools/remote-bridge" };
  expect(actions(await workspace.json(["mcp", "install"], { env }))).toEqual(["updated"]);
  const kept = { command: env.REMOTEBRIDGE_LAUNCHER, env: { A: "1" } };
  const args = ["mcp", "--config", "/a.yaml"];
  expect(JSON.parse(workspace.home.read(".cursor/mcp.json")).mcpServers[NAME]).toMatchObject({ ...kept, args });
  expect(Bun.TOML.parse(workspace.home.read(".codex/config.toml")).mcp_servers[NAME]).toMatchObject(kept);
  expect(workspace.home.read(".codex/config.toml")).toContain("# ours");
  await workspace.cli(["mcp", "uninstall"]);
  expect(workspace.home.read(".codex/config.toml") + workspace.home.read(".cursor/mcp.json")).not.toContain(NAME);
});

test("a file that cannot be parsed or edited safely is left alone, and the others are done", async () => {
  const workspace = new Workspace();
  const broken = {
    ".cursor/mcp.json": '{\n"mcpServers": {',
    ".gemini/settings.json": '{"mcpServers": []}',
    ".claude.json": "[]",
    ".codex/config.toml": 'mcp_servers = { other = { command = "x" } }\n',
    ".config/goose/config.yaml": "a: [1\nb: 2\n",
  };
  workspace.home.write({ ...broken, ".config/zed/settings.json": "{}" });
  workspace.home.write({ ".config/devin/mcp_config.json": Buffer.from('{"name": "é"}', "latin1") });
  const { code, stdout, stderr } = await workspace.cli(["mcp", "install"]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/zed +added/);
  expect(stderr).toContain("mcp.json alone: it is not valid JSON (line 2)");
  expect(stderr).toContain("mcp_config.json alone: it is not valid UTF-8");
  expect(workspace.home.files()).toMatchObject(broken);
});

test("a symlinked file stays a link, with its mode and byte order mark", async () => {
  const workspace = new Workspace();
  const { home } = workspace;
  home.write({ "dotfiles/mcp.json": "\ufeff{}" });
  chmodSync(home.path("dotfiles/mcp.json"), 0o600);
  mkdirSync(home.path(".cursor"));
  symlinkSync("../dotfiles/mcp.json", home.path(".cursor/mcp.json"));
  await workspace.cli(["mcp", "install"]);
  expect(lstatSync(home.path(".cursor/mcp.json")).isSymbolicLink()).toBe(true);
  expect(statSync(home.path("dotfiles/mcp.json")).mode & 0o777).toBe(0o600);
  expect(home.read("dotfiles/mcp.json")).toMatch(/^\ufeff\{[\s\S]*remote-bridge/);
});

test("--project edits the project's files, and keeps backups out of it", async () => {
  const { workspace, project } = overLocal();
  project.write({ ".mcp.json": OTHERS, "src/app.js": "" });
  workspace.home.write({ ".codex/config.toml": "", ".codeium/windsurf/mcp_config.json": "" });
  const before = project.files();
  const { json } = await workspace.json(["mcp", "install", "--project"], { cwd: project.path("src") });
  expect(json.clients.map(({ path }) => path)).toEqual([project.path(".mcp.json"), project.path(".codex/config.toml")]);
  expect(readFileSync(json.clients[0].backup, "utf8")).toBe(OTHERS);
  expect((await workspace.cli(["mcp", "install", "--project", "goose"])).stderr).toContain("no project settings");
  await workspace.cli(["mcp", "uninstall", "--project"]);
  expect(project.files()).toEqual(before);

  const tied = await workspace.json(["mcp", "install", "claude-desktop", "--config", "remotebridge.yaml"]);
  const { args } = JSON.parse(readFileSync(tied.json.clients[0].path, "utf8")).mcpServers[NAME];
  expect(args).toEqual(["mcp", "--config", project.path("remotebridge.yaml")]);
});
