import { expect, test } from "bun:test";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { parse } from "dotenv";
import { SERVER_TOOLS } from "../support/limited-path.ts";
import { openTerminal } from "../support/terminal.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

const modeOf = (path: string) => statSync(path).mode & 0o777;
const VALUE = 'k9Xw it\'s "q" $HOME #1\nsecond line';

test.each(SERVER_TOOLS)("with %s, set and unset change one entry, and no value is told", async (_, tools) => {
  const { workspace, remote } = await overSsh({}, { path: tools() });
  expect((await workspace.json(["env", "list"])).json).toMatchObject({ exists: false, names: [] });
  expect((await workspace.cli(["env", "set", "NEW"], { input: "first\n" })).code).toBe(0);
  expect([remote.read(".env"), modeOf(remote.path(".env"))]).toEqual(["NEW=first\n", 0o600]);

  const before = "\ufeffexport A='1' # one\r\n\r\n# B is old\r\nB=\"two\"\r\nnot a setting\r\n";
  remote.write({ ".env": before });
  chmodSync(remote.path(".env"), 0o440);
  const set = await workspace.json(["env", "set", "A"], { input: VALUE });
  expect(set.json).toMatchObject({ changed: ["A"], added: [] });
  expect(parse(remote.read(".env"))).toEqual({ A: VALUE, B: "two" });
  expect([readFileSync(set.json.backup, "utf8"), modeOf(set.json.backup)]).toEqual([before, 0o600]);
  const listed = await workspace.cli(["env", "list"]);
  expect(listed.stdout).toBe("A\nB\n");
  expect(set.stdout + set.stderr + JSON.stringify(workspace.home.files())).not.toContain("k9Xw");
  expect(workspace.auditRecords.at(-1)).toMatchObject({ operation: "env", changed: ["A"] });

  await workspace.cli(["env", "set", "A"], { input: "1" });
  await workspace.cli(["env", "unset", "B"]);
  expect(remote.read(".env")).toBe("\ufeffexport A=1 # one\r\n\r\n# B is old\r\nnot a setting\r\n");
  expect([modeOf(remote.path(".env")), readdirSync(remote.root)]).toEqual([0o440, [".env"]]);
});

test("push shows the names, asks, and leaves what only the server has", async () => {
  const { workspace, project, remote } = overLocal();
  const local = '\ufeff# mine\r\nexport SAME=1\r\nURL="${HOST}/x9"\r\nADDED="a\r\nb"\r\n';
  project.write({ prod: Buffer.from(local, "utf16le") });
  const before = "# theirs\nSAME='1'\nURL=old # note\nONLY=there\n";
  remote.write({ ".env": before });
  const refused = await workspace.cli(["env", "push", "prod"]);
  expect(refused).toMatchObject({ code: 77, stderr: expect.stringContaining("+ ADDED\n~ URL\n  ONLY") });
  const planned = await workspace.json(["env", "push", "prod", "--dry-run", "--prune"]);
  expect([planned.json.removed, remote.read(".env")]).toEqual([["ONLY"], before]);

  const terminal = openTerminal(workspace, "remote-bridge env push prod");
  await terminal.shows("[y/N]");
  remote.write({ ".env": `${before}LATE=1\n` });
  terminal.type("y");
  expect([await terminal.exitCode(), terminal.screen().includes("x9")]).toEqual([1, false]);

  await workspace.cli(["env", "push", "prod", "--yes"]);
  expect(remote.read(".env")).toBe(`# theirs\nSAME='1'\nURL="\${HOST}/x9" # note\nONLY=there\nLATE=1\nADDED="a\nb"\n`);
  await workspace.cli(["env", "push", "prod", "--yes", "--prune"]);
  expect(Object.keys(parse(remote.read(".env")))).toEqual(["SAME", "URL", "ADDED"]);
  remote.remove(".env");
  await workspace.cli(["env", "push", "prod", "--yes"]);
  expect([remote.read(".env"), modeOf(remote.path(".env"))]).toEqual([local.slice(1).replaceAll("\r", ""), 0o600]);
});

test("with releases it is the shared file, even before a deploy has moved it there", async () => {
  const { workspace, project, remote } = overLocal({ releases: 2, shared: [".env"] });
  project.write({ "app.js": "1" });
  remote.write({ ".env": "OLD=1\n" });
  await workspace.cli(["env", "set", "A"], { input: "1" });
  expect((await workspace.cli(["deploy", "--yes"])).code).toBe(0);
  await workspace.cli(["env", "set", "B"], { input: "2" });
  expect([remote.read("shared/.env"), remote.read("current/.env")]).toEqual(Array(2).fill("OLD=1\nA=1\nB=2\n"));

  const unshared = overLocal({ releases: 2 });
  expect((await unshared.workspace.cli(["env", "set", "A"], { input: "1" })).stderr).toContain("under `shared`");
  expect(unshared.remote.read("shared/.env")).toBe("A=1\n");
});

test("edits at the same moment all arrive, through a symlink that stays one", async () => {
  const { workspace, remote } = overLocal();
  remote.write({ "private/env": "" });
  symlinkSync("private/env", remote.path(".env"));
  await Promise.all([..."ABC"].map((name) => workspace.cli(["env", "set", name], { input: name })));
  expect(parse(remote.read("private/env"))).toEqual({ A: "A", B: "B", C: "C" });
  expect(lstatSync(remote.path(".env")).isSymbolicLink()).toBe(true);
});

test("what cannot be done safely changes nothing", async () => {
  const { workspace, project, remote, target } = overLocal({ setup: "set -a; . ./.env" });
  remote.write({ ".env": "A=1\n" });
  project.write({ notes: "no settings here\n" });
  const mistakes: [string[], string?][] = [
    [["set", "A=k9Xw"], "x"],
    [["set", "A"], ""],
    [["set", "A"]],
    [["set", "A"], "x".repeat(300_000)],
    [["set", "A"], VALUE],
    [["push", "notes", "--yes", "--prune"]],
    [["push", "missing"]],
  ];
  for (const [args, input] of mistakes) {
    const { code, stderr } = await workspace.cli(["env", ...args], { input });
    expect([args, code, stderr.includes("k9Xw")]).toEqual([args, 2, false]);
  }
  workspace.configure({ staging: { ...target, mode: "readonly" } });
  expect((await workspace.cli(["env", "unset", "A"])).code).toBe(77);
  expect(remote.read(".env")).toBe("A=1\n");
});
