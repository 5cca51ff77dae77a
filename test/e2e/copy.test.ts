import { expect, test } from "bun:test";
import { randomBytes } from "node:crypto";
import {
  chmodSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { Folder } from "../support/folder.ts";
import { serverPath } from "../support/server-path.ts";
import { startSshd } from "../support/sshd.ts";
import { tool } from "../support/tools.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

const modeOf = (path) => (statSync(path).mode & 0o777).toString(8);
const onServer = (backup) => new Folder(backup.replace(/^\w+:/, ""));
const ODD_NAMES = [
  "-rf",
  "a b",
  "it's $(x)",
  "new\nline",
  "back\\slash",
  "é*",
  ".git/HEAD",
  `${"long/".repeat(30)}name`,
];

async function twoServers() {
  const first = await overSsh();
  const server = await startSshd();
  first.workspace.configure(
    { staging: first.target, production: first.workspace.targetOn(server) },
    { groups: { all: ["staging", "production"] } },
  );
  return { ...first, other: new Folder(server.home.path("app")) };
}

/** A server on which `program` first runs the given shell text. */
async function withWrapped(program, text) {
  const { workspace } = overLocal();
  const bin = new Folder(workspace.folder.path("bin")).write({
    [program]: `#!/bin/sh\nreal=${tool(program)}\n${text}\nexec $real "$@"\n`,
  });
  chmodSync(bin.path(program), 0o755);
  return overSsh({}, { path: `${bin.root}:${process.env.PATH}` });
}

test("a folder goes up, across and down with its bytes, modes, links and odd names", async () => {
  const { workspace, project, remote, other } = await twoServers();
  const blob = randomBytes(3_000_000);
  const many = Array.from({ length: 40 }, (_, index) => `many/${index}`);
  const tree = new Folder(project.path("tree"));
  tree.write({
    blob,
    empty: "",
    "bin/run": "#!/bin/sh\r\n",
    "private/key": "k",
    ...Object.fromEntries([...ODD_NAMES, ...many].map((name) => [name, name])),
  });
  project.write({ ".gitignore": "tree\n" });
  for (const [name, mode] of Object.entries({ "bin/run": 0o755, "private/key": 0o600, private: 0o700 }))
    chmodSync(tree.path(name), mode);
  mkdirSync(tree.path("nothing"));
  symlinkSync("../gone", tree.path("bin/link"));
  linkSync(tree.path("a b"), tree.path("twin"));
  Bun.spawnSync(["mkfifo", tree.path("pipe")]);

  const up = await workspace.json(["cp", "tree", "staging:"]);
  expect(up.json).toMatchObject({
    ok: true,
    destination: `staging:${remote.path("tree")}`,
    skipped: [{ path: "pipe" }],
    backup: null,
  });
  expect(up.json.files).toContainEqual({ path: "tree/blob", action: "created", bytes: blob.length });
  expect((await workspace.cli(["cp", "staging:tree", "production:deep/er/copy"])).code).toBe(0);
  expect((await workspace.cli(["cp", "production:deep/er/copy", "back"])).code).toBe(0);
  for (const copy of [remote.path("tree"), other.path("deep/er/copy"), project.path("back")].map(
    (root) => new Folder(root),
  )) {
    expect(readFileSync(copy.path("blob")).equals(blob)).toBe(true);
    for (const name of [...ODD_NAMES, ...many, "empty", "twin", "bin/run"])
      expect(copy.read(name)).toBe(tree.read(name));
    expect(["bin/run", "private", "private/key"].map((name) => modeOf(copy.path(name)))).toEqual(["755", "700", "600"]);
    expect([readlinkSync(copy.path("bin/link")), readdirSync(copy.path("nothing"))]).toEqual(["../gone", []]);
  }
  expect([readdirSync(remote.root), readdirSync(project.root).sort()]).toEqual([
    ["tree"],
    [".gitignore", "back", "remotebridge.yaml", "tree"],
  ]);
  for (const sides of [
    ["tree/.", "staging:tree"],
    ["staging:tree/.", "back"],
  ]) {
    expect((await workspace.json(["cp", ...sides])).json).toMatchObject({ files: [], unchanged: up.json.files.length });
  }
  const records = workspace.auditRecords.filter(({ event }) => event === "end");
  expect(records.map(({ operation, target }) => `${operation} ${target}`)).toEqual([
    "copy staging",
    "copy production",
    "copy staging",
    "copy production",
  ]);

  expect((await workspace.cli(["cp", "staging:tree/twin", "all:one"])).code).toBe(0);
  expect([remote.read("one"), other.read("one")]).toEqual(["a b", "a b"]);
  expect((await workspace.cli(["cp", "all:one", "."])).stderr).toContain("is a group");
});

test("what is replaced keeps its permissions and has a backup, on either side and outside remote_path", async () => {
  const { workspace, project, remote, server } = await overSsh();
  project.write({ "app.conf": "new", "here.txt": "mine" });
  remote.write({ "app.conf": "old", "there.txt": "theirs" });
  server.home.write({ "etc/app.conf": "older" });
  chmodSync(remote.path("app.conf"), 0o750);
  chmodSync(project.path("here.txt"), 0o640);
  expect((await workspace.cli(["cp", "app.conf", ":", "--dry-run"])).stdout).toContain(
    "~ app.conf\nWould copy 1 file (3 B)",
  );
  expect(remote.read("app.conf")).toBe("old");

  const up = await workspace.json(["cp", "app.conf", ":"]);
  expect([remote.read("app.conf"), modeOf(remote.path("app.conf")), onServer(up.json.backup).files()]).toEqual([
    "new",
    "750",
    { "app.conf": "old" },
  ]);
  const outside = await workspace.json(["cp", "app.conf", "deploy@127.0.0.1:~/etc"]);
  expect([server.home.read("etc/app.conf"), onServer(outside.json.backup).files()]).toEqual([
    "new",
    { "app.conf": "older" },
  ]);
  const down = await workspace.json(["cp", ":there.txt", "here.txt"]);
  expect([project.read("here.txt"), modeOf(project.path("here.txt")), new Folder(down.json.backup).files()]).toEqual([
    "theirs",
    "640",
    { "here.txt": "mine" },
  ]);
});

test("a copy is not the project's: no deploy removes it, or what it was fetched from", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "app.js": "1" });
  workspace.home.write({ "extra.txt": "extra", "app.js": "patched" });
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  for (const name of ["extra.txt", "app.js"]) expect((await workspace.cli(["cp", `~/${name}`, ":"])).code).toBe(0);
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  remote.write({ "made.js": "made" });
  for (const args of [["cp", ":made.js", "."], ["deploy"]]) expect((await workspace.cli(args)).code).toBe(0);
  project.remove("made.js");
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  expect(remote.files()).toEqual({ "app.js": "1", "extra.txt": "extra", "made.js": "made" });
});

test("shared paths, a database's journal, readonly, blocked_patterns and require_confirmation hold", async () => {
  const { workspace, project, remote, target } = overLocal({ shared: ["uploads/"], blocked_patterns: ["vault"] });
  project.write({ "uploads/a": "new", "uploads/b": "b", "app.db": "new", "keys/vault": "" });
  workspace.home.write({ "disk/a": "old" });
  remote.write({ "app.db": "old", "app.db-wal": "log", "old/vault": "" });
  symlinkSync(workspace.home.path("disk"), remote.path("uploads"));
  for (const [sides, code, text] of [
    [["uploads", ":"], 77, "`shared`"],
    [["app.db", ":"], 77, "journal"],
    [["keys", ":", "-y"], 1, "blocked_patterns"],
    [[":old", ".", "-y"], 1, "blocked_patterns"],
    [[":app.db", "copy.db"], 0, "db backup"],
    [["uploads/b", ":uploads"], 0, ""],
  ]) {
    expect(await workspace.cli(["cp", ...sides])).toMatchObject({ code, stderr: expect.stringContaining(text) });
  }
  expect([remote.read("uploads/a"), remote.read("app.db"), remote.has("keys"), project.has("old")]).toEqual([
    "old",
    "old",
    false,
    false,
  ]);
  expect((await workspace.cli(["cp", "uploads", ":", "--yes"])).code).toBe(0);
  expect(workspace.home.read("disk/a")).toBe("new");

  for (const setting of [{ mode: "readonly" }, { require_confirmation: true }]) {
    workspace.configure({ staging: { ...target, ...setting } });
    expect((await workspace.cli(["cp", "app.db", ":other"])).code).toBe(77);
    expect((await workspace.cli(["cp", ":uploads/a", "a"])).code).toBe(0);
  }
  expect(remote.has("other")).toBe(false);
});

test("with releases, a path starts in the live release and follows its links into shared/", async () => {
  const { workspace, project, remote } = overLocal({ releases: 2, shared: ["/data/"] });
  project.write({ "app.js": "1", "data/a": "old" });
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  project.write({ "data/a": "new" });
  for (const path of ["data/a", remote.path("shared/data/a")])
    expect((await workspace.cli(["cp", "data/a", `:${path}`])).code).toBe(77);
  for (const path of ["data/b", "b"]) expect((await workspace.cli(["cp", "data/a", `:${path}`])).code).toBe(0);
  expect(["shared/data/a", "shared/data/b", "current/b"].map((path) => remote.read(path))).toEqual([
    "old",
    "new",
    "new",
  ]);
});

test("mistakes and conflicts are named, and change nothing", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "dir/a": "a", "dir/sub/b": "b", file: "f" });
  remote.write({ file: "old", "real/b": "old", "dir/keep": "" });
  symlinkSync("../real", remote.path("dir/sub"));
  const before = [project.files(), remote.files()];
  for (const [sides, text] of [
    [["file", "copy"], "Both paths are on this machine"],
    [["file", "stagin:"], 'Did you mean "staging"'],
    [["file", "staging:", "-t", "other"], "neither path is there"],
    [["file", "ssh:web"], "ssh:ALIAS:PATH"],
    [["gone", ":"], "does not exist"],
    [[":gone", "."], "does not exist"],
    [["dir", ":file"], "is a file, where the copy has a folder"],
    [[":dir", "file"], "is a file, where the copy has a folder"],
    [["file", ":file/"], "is not a folder"],
    [[":file", "file/"], "file"],
    [["dir", ":"], "dir/sub is a symlink"],
    [[":/dev/null", "."], "a device"],
    [[":/proc/version", "."], "did not arrive whole"],
  ]) {
    const { code, stderr } = await workspace.cli(["cp", ...sides]);
    expect({ sides, failed: code !== 0, stderr }).toEqual({
      sides,
      failed: true,
      stderr: expect.stringContaining(text),
    });
  }
  expect([project.files(), remote.files()]).toEqual(before);
});

test("bytes that are damaged on their way up replace nothing", async () => {
  const { workspace, project, remote } = await withWrapped(
    "tar",
    '$real "$@" || exit; for last; do :; done; echo x >>"$last/new/b"; exit',
  );
  project.write({ "dir/a": "new", "dir/b": "new" });
  remote.write({ a: "old", b: "old" });
  expect(await workspace.cli(["cp", "dir/.", ":"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("differs from its source"),
  });
  expect(remote.files()).toEqual({ a: "old", b: "old" });
});

test("a log that grows is copied as it was listed, and a file that is rewritten is not copied", async () => {
  const { workspace, project, remote } = await withWrapped(
    "head",
    'case $3 in *.log) echo more >>"$3";; *.dat) echo $$ >"$3";; esac',
  );
  remote.write({ "app.log": "one\n", "dir/a": "new", "dir/b.dat": "1234567890" });
  project.write({ "dir/a": "old" });
  expect((await workspace.cli(["cp", ":app.log", "."])).code).toBe(0);
  expect(project.read("app.log")).toBe("one\n");
  for (const destination of [".", ":copy"]) {
    expect(await workspace.cli(["cp", ":dir", destination])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("b.dat changed while it was read"),
    });
  }
  expect([readdirSync(project.path("dir")), project.read("dir/a"), readdirSync(remote.root).sort()]).toEqual([
    ["a"],
    "old",
    ["app.log", "dir"],
  ]);
});

test("a server with BusyBox alone takes a folder and gives it back", async () => {
  const { workspace, project, remote } = await overSsh({}, { path: serverPath("BusyBox").root });
  const names = [...ODD_NAMES, ...Array.from({ length: 30 }, (_, index) => `many/${index}`)];
  const files = { empty: "", ...Object.fromEntries(names.map((name) => [name, name])) };
  new Folder(project.path("tree")).write(files);
  for (const sides of [
    ["tree", ":"],
    [":tree", "back"],
  ])
    expect(await workspace.cli(["cp", ...sides])).toMatchObject({ code: 0 });
  for (const root of [remote.path("tree"), project.path("back")]) expect(new Folder(root).files()).toEqual(files);
});

test.each([
  ["Ctrl-C", ".", 130],
  ["Ctrl-C", ":copy", 130],
  ["a lost connection", ".", 255],
])("%s in the middle of a copy to %s replaces nothing", async (fault, destination, code) => {
  // Its first call for the file is the one that hashes it.
  const stalls =
    "case $3 in ./b) if [ -f ../hashed ]; then printf ne; touch ../begun; sleep 60; fi; touch ../hashed;; esac";
  const { workspace, project, remote, server } = await withWrapped("head", stalls);
  const old = { a: "old", b: "old" };
  remote.write({ "dir/a": "new", "dir/b": "new" });
  const copy = new Folder(destination === "." ? project.path("dir") : remote.path("copy/dir")).write(old);
  const call = workspace.start(["cp", ":dir", destination]);
  await waitFor(() => remote.has("begun"));
  if (fault === "Ctrl-C") call.child.kill("SIGINT");
  else await server.stop();
  expect((await call.finished).code).toBe(code);
  expect([copy.files(), readdirSync(copy.root).sort()]).toEqual([old, ["a", "b"]]);
  await waitFor(() => !readdirSync(remote.root).some((name) => name.startsWith(".")));
});
