import { expect, test } from "bun:test";
import { randomBytes } from "node:crypto";
import { readFileSync, symlinkSync } from "node:fs";
import { answerOnTerminal, connectMcp, RUN } from "../support/mcp.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

const SECRET = "Zk3vQ9xLw2Rt7Bn4";
const copier =
  (mcp) =>
  (source, destination, rest = {}) =>
    mcp.call("copy_file", { source, destination, ...rest });
const failure = (text) => ({ isError: true, text: expect.stringContaining(text) });
const asks = (reason) => ({
  isError: true,
  text: expect.stringMatching(new RegExp(`${reason}[^]*remote-bridge approve`)),
});

test("copy_file moves binary files between the project and remote_path with no question, and is short in the list", async () => {
  const { workspace, project, remote } = await overSsh();
  const blob = Buffer.concat([Buffer.alloc(1), randomBytes(300_000)]);
  project.write({ "img/a.png": blob, "img/notes.txt": "plain\n".repeat(5000) });
  const mcp = await connectMcp(workspace, { cwd: project.path("img") });
  const copy = copier(mcp);
  expect(await copy("img", "staging:public/")).toEqual({
    isError: false,
    text: expect.stringContaining("Copied 2 files"),
  });
  expect((await copy(":public/img", ":other")).isError).toBe(false);
  expect((await copy(":other", "back", { target: "staging" })).isError).toBe(false);
  for (const path of [remote.path("public/img/a.png"), project.path("back/a.png")])
    expect(readFileSync(path).equals(blob)).toBe(true);
  const entry = (await mcp.tools()).find(({ name }) => name === "copy_file");
  expect(Buffer.byteLength(JSON.stringify(entry))).toBeLessThanOrEqual(900);
});

test("outside remote_path or the project needs the human, and a yes holds for that content alone", async () => {
  const { workspace, project, remote } = overLocal();
  const { home } = workspace;
  project.write({ "a.txt": "a" });
  remote.write({ "b.txt": "b" });
  home.write({ "out/c.txt": "c" });
  for (const folder of [project, remote]) symlinkSync(home.path("out"), folder.path("link"));
  const copy = copier(await connectMcp(workspace));
  for (const [source, destination, reason] of [
    ["a.txt", ":../elsewhere", "outside remote_path"],
    ["a.txt", ":link", "outside remote_path"],
    [":link/c.txt", ".", "outside remote_path"],
    [":link/missing", ".", "outside remote_path"],
    ["link/c.txt", ":", "outside the project"],
    [":b.txt", "link/", "outside the project"],
    [":b.txt", "~/b.txt", "outside the project"],
    [":b.txt", "a.txt", "replaces a.txt on this machine"],
  ]) {
    expect(await copy(source, destination)).toEqual(asks(reason));
  }
  for (const destination of [
    "remotebridge.yaml",
    ".git/hooks/pre-commit",
    "~/.local/state/remote-bridge/x",
    ":~/.remote-bridge-audit.log",
  ]) {
    expect(await copy(":b.txt", destination)).toEqual(failure("is protected"));
  }
  expect([
    home.has("out/a.txt"),
    home.has("out/b.txt"),
    remote.has("c.txt"),
    project.has("c.txt"),
    project.read("a.txt"),
  ]).toEqual([false, false, false, false, "a"]);

  await answerOnTerminal(workspace, await copy("a.txt", ":link"));
  project.write({ "a.txt": "x" });
  expect(await copy("a.txt", ":link")).toEqual(asks("outside remote_path"));
  const allowed = copier(await connectMcp(workspace, { elicit: () => RUN }));
  for (const sides of [
    ["a.txt", ":link"],
    [":link/c.txt", "."],
  ])
    expect((await allowed(...sides)).isError).toBe(false);
  expect([home.read("out/a.txt"), project.read("c.txt")]).toEqual(["x", "c"]);
  expect(workspace.auditRecords.at(-1)).toMatchObject({ operation: "copy", source: "mcp", approved_by: "elicitation" });
});

test("the gate reads a script that was copied, however it was named and wherever it came from", async () => {
  const { workspace, project, remote } = overLocal();
  // Were it to run, it would find nothing to remove.
  const script = "echo start\nrm -r missing\n";
  project.write({
    "a.sh": script,
    "dir/b.sh": script,
    "c.txt": script,
    "nul.sh": `#!/bin/sh\n#\0\n${script}`,
    "old.sh": `${script}echo new\n`,
  });
  remote.write({ "made.txt": script, "old.sh": script, "real/keep": "" });
  symlinkSync("real", remote.path("link"));
  const mcp = await connectMcp(workspace);
  const copy = copier(mcp);
  const run = (path) => mcp.call("run_remote_command", { command: `sh ${path}` });
  for (const [source, destination, paths] of [
    ["a.sh", ":", ["a.sh"]],
    ["dir", ":new/", ["new/dir/b.sh"]],
    ["c.txt", `:${remote.path("link/c.sh")}`, ["real/c.sh", "link/c.sh"]],
    [":made.txt", ":d.sh", ["d.sh"]],
    ["nul.sh", ":", ["nul.sh"]],
  ]) {
    expect((await copy(source, destination)).isError).toBe(false);
    for (const path of paths) expect(await run(path)).toEqual(asks("rm -r missing"));
  }
  await copy("old.sh", ":");
  expect((await run("old.sh")).text).toContain("new");

  project.write(Object.fromEntries(Array.from({ length: 201 }, (_, index) => [`many/${index}`, "echo"])));
  symlinkSync("b.sh", project.path("dir/alias.sh"));
  expect(await copy("many", ":")).toEqual(asks("could be run unread"));
  expect(await copy("dir", ":")).toEqual(asks("symlink"));
});

test("a copy is no way around redaction, readonly, shared or blocked_patterns", async () => {
  const { workspace, project, remote, target } = overLocal({ shared: ["uploads/"], blocked_patterns: ["vault"] });
  project.write({ "a.txt": "new", "edited.conf": "password = [REDACTED:1]\n", ".cursor/mcp.json": "{}" });
  remote.write({
    ".env": `DB_PASSWORD=${SECRET}\n`,
    "logs/app.log": `${"fine\n".repeat(5000)}connecting with ${SECRET}\n`,
    "cache.bin": `\0${SECRET}`,
    "uploads/a.txt": "old",
    "app.db": "old",
    "deep/vault": "",
  });
  const before = [project.files(), remote.files()];
  const copy = copier(await connectMcp(workspace));
  for (const [source, destination, expected] of [
    [":.env", "notes.txt", asks("secrets")],
    [":.env", ":public/a.js", asks("secrets")],
    [":logs", ".", asks("app.log may hold secrets")],
    [":cache.bin", ".", asks("secrets")],
    [".cursor/mcp.json", ":", asks("secrets")],
    ["edited.conf", ":", failure("placeholder")],
    ["a.txt", ":uploads", asks("`shared`")],
    ["a.txt", ":app.db", asks("server's own")],
    [":deep", ".", failure("blocked_patterns")],
    [remote.path(".env"), ":b", failure("belongs to the target")],
    [":uploads/a.txt", remote.path("b"), failure("belongs to the target")],
  ]) {
    const result = await copy(source, destination);
    expect({ source, ...result }).toEqual({ source, ...expected });
    expect(result.text).not.toContain(SECRET);
  }
  expect([project.files(), remote.files()]).toEqual(before);
  workspace.configure({ staging: { ...target, mode: "readonly" } });
  const approving = copier(await connectMcp(workspace, { elicit: () => RUN }));
  expect(await approving("a.txt", ":")).toEqual(failure("read-only"));
  expect((await approving(":.env", "fetched")).isError).toBe(false);
  expect([remote.has("a.txt"), project.read("fetched")]).toEqual([false, remote.read(".env")]);
});
