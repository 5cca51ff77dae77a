import { expect, test } from "bun:test";
import { mkdirSync } from "node:fs";
import { parse } from "yaml";
import { ROOT } from "../../scripts/compile.ts";
import { catalog } from "../../src/cli/catalog.ts";
import { generateKey } from "../support/sshd.ts";
import { openTerminal } from "../support/terminal.ts";
import { fetchedFile, tool } from "../support/tools.ts";
import { overLocal, Workspace } from "../support/workspace.ts";

const INIT = ["init", "--offline", "-n", "shop: #1", "-H", "app.example.com", "-u", "deploy", "-p", "/srv/my shop"];

test("init writes a config that loads, with suggestions that load too, and a schema for editors", async () => {
  const workspace = new Workspace();
  const project = workspace.project.write({ "package.json": "{}", "package-lock.json": "{}" });
  expect((await workspace.cli(INIT)).code).toBe(0);
  const text = project.read("remotebridge.yaml");
  expect(JSON.parse(project.read(/\$schema=(.*)/.exec(text)[1])).properties).toHaveProperty("targets");

  const uncommented = text.replace(/^( +)# (?=[a-z_]+: [^t]|require)/gm, "$1");
  expect(parse(uncommented)).toMatchObject({
    project_name: "shop: #1",
    targets: {
      staging: {
        remote_path: "/srv/my shop",
        exclude: ["node_modules/"],
        before_restart: ["npm ci"],
        restart_cmd: "pm2 restart shop-1",
      },
    },
  });
  project.write({ "remotebridge.yaml": uncommented });
  expect((await workspace.json(["check", "rm -fr x"])).json.verdict).toBe("blocked");
});

test("init replaces a config only with --force, and keeps the old one", async () => {
  const workspace = new Workspace();
  workspace.project.write({ "remotebridge.yaml": "mine" });
  expect((await workspace.cli(INIT)).code).toBe(2);
  expect(workspace.project.read("remotebridge.yaml")).toBe("mine");
  const { json } = await workspace.json([...INIT, "--force"]);
  expect(await Bun.file(json.backup).text()).toBe("mine");
});

test.each([
  [["init"], /--host/],
  [["init", "-H", "a b", "-p", "/a"], /not a host name/],
])("%p writes nothing", async (args, cause) => {
  const workspace = new Workspace();
  expect(await workspace.cli(args)).toMatchObject({ code: 2, stderr: expect.stringMatching(cause) });
  expect(workspace.project.files()).toEqual({});
});

test("init warns of the secrets that would be uploaded, and only of those", async () => {
  const workspace = new Workspace();
  workspace.project.write({ ".env": "A=1", ".env.example": "A=", ".env.local": "A=2", ".gitignore": "*.local\n" });
  generateKey(workspace.project.path("deploy_key"));
  const { json, stderr } = await workspace.json(INIT);
  expect(json.secrets.sort()).toEqual([".env", "deploy_key"]);
  expect(stderr).toContain("deploy_key");
});

test("init asks on a terminal for what is missing", async () => {
  const workspace = new Workspace();
  const terminal = openTerminal(workspace, "remote-bridge init --offline -n shop");
  for (const [prompt, reply] of [
    ["Server", "app.example.com"],
    ["User", "deploy"],
    ["Folder", ""],
  ]) {
    await terminal.shows(prompt);
    terminal.type(reply);
  }
  expect(await terminal.exitCode()).toBe(0);
  const { staging } = parse(workspace.project.read("remotebridge.yaml")).targets;
  expect(staging).toMatchObject({ host: "app.example.com", user: "deploy", remote_path: "~/shop" });
});

test("the config is found by --config, then the variable, then upwards, then at home", async () => {
  const workspace = new Workspace();
  const config = (name: string) => `targets:\n  ${name}: { transport: local, remote_path: /srv }\n`;
  const cwd = workspace.project.path("deep/er");
  mkdirSync(cwd, { recursive: true });
  const found = async (args: string[], env = {}) => (await workspace.cli(["targets", ...args], { cwd, env })).stdout;
  workspace.home.write({
    ".remotebridge.yaml": config("athome"),
    "v.yaml": config("variable"),
    "f.yaml": config("flag"),
  });
  expect(await found([])).toContain("athome");
  workspace.project.write({ "remotebridge.yaml": config("upwards") });
  expect(await found([])).toContain("upwards");
  const env = { REMOTEBRIDGE_CONFIG: workspace.home.path("v.yaml") };
  expect(await found([], env)).toContain("variable");
  expect(await found(["--config", "~/f.yaml"], env)).toContain("flag");
});

test("every command's help has examples and fits 80 columns", async () => {
  const workspace = new Workspace();
  for (const name of ["", ...catalog().map((entry) => entry.name)]) {
    const { code, stdout } = await workspace.cli([...name.split(" ").filter(Boolean), "--help"]);
    expect({ name, code, wide: stdout.split("\n").filter((line) => line.length > 80) }).toEqual({
      name,
      code: 0,
      wide: [],
    });
    expect(stdout).toMatch(name ? /Examples\n.*\n.*remote-bridge/ : /apply/);
  }
});

test.each([
  [["deplyo"], 'Did you mean "deploy"'],
  [["sync", "--dryrun"], "Did you mean --dry-run"],
  [["run", "ls", "-la"], "in quotes"],
  [["run"], "missing an argument"],
  [["logs", "-nmany"], 'not "many"'],
  [["jobs", "stpo", "1"], '"jobs stop"'],
])("%p gets a next step", async (args, hint) => {
  expect(await overLocal({ logs: "a.log" }).workspace.cli(args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(hint),
  });
});

test("options may come before the command", async () => {
  expect((await overLocal().workspace.cli(["-t", "staging", "run", "echo hi"])).stdout).toBe("hi\n");
});

function interactiveShell(name: string) {
  if (name === "bash") return ["bash --norc", 'eval "$(remote-bridge completion bash)"'];
  const program = tool(name);
  if (name === "fish") return [`${program} --no-config`, "remote-bridge completion fish | source"];
  // An unpacked zsh has to be told where its modules and functions are.
  const root = fetchedFile("zsh", "usr");
  const paths = root
    ? `module_path=(${root}/lib/*/zsh/*(/)); fpath=(${root}/share/zsh/functions/**/*(/)); zmodload zsh/zle; `
    : "";
  return [`${program} -f`, `${paths}autoload compinit; compinit -uD; eval "$(remote-bridge completion zsh)"`];
}

test.each(["bash", "zsh", "fish"])("%s completes commands, options and target names", async (name) => {
  const { workspace, target } = overLocal();
  workspace.configure({ staging: target, production: target });
  const [shell, setUp] = interactiveShell(name);
  const terminal = openTerminal(workspace, shell, { columns: 300 });
  terminal.type(`${setUp}; echo rea''dy`);
  await terminal.shows("ready");
  for (const [typed, line] of [
    ["remote-bridge roll", "remote-bridge rollback"],
    ["--ta", "rollback --target"],
    ["pro", "--target production"],
  ]) {
    terminal.press("-l", "--", typed);
    terminal.press("Tab");
    await terminal.shows(line);
  }
  expect(terminal.screen()).toContain("remote-bridge rollback --target production");
});

test("the demo shows a change, a crash that no visitor sees, a fix and a refusal", () => {
  const { env } = new Workspace();
  const demo = Bun.spawnSync(["sh", "-c", '"$0" scripts/demo.ts --no-compile 2>&1', process.execPath], {
    cwd: ROOT,
    env,
  });
  expect(demo.stdout.toString()).toMatch(/\$20.*\$25.*TypeError.*Deployed.*blocked_patterns.*visits, and 0 failed/s);
  expect(demo.stdout.toString()).not.toContain("nothing was restarted");
  expect(demo.exitCode).toBe(0);
});
