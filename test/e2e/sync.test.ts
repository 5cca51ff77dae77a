import { describe, expect, test } from "bun:test";
import {
  appendFileSync,
  chmodSync,
  cpSync,
  mkdirSync,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { Folder } from "../support/folder.ts";
import { busyBoxPath, pathWithout } from "../support/limited-path.ts";
import { overLink } from "../support/link.ts";
import { hookedPath, noise, numbered, SERVER_TOOLS, shelved, storeFile, treeOf } from "../support/trees.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

const ODD_NAMES = [
  ...["with space.txt", "it's", 'say "hi"', "-rf", "--", "new\nline", "ends in newline\n", "back\\slash", "tab\t"],
  ...["$(touch made)", "`id`", "*", "[a]", "%s %n", "a;b&c", "é ü 日本語 🙂", " ./x", "odd\nfolder/-inner", "return\r"],
  `${"long-".repeat(45)}/${"deep/".repeat(60)}${"n".repeat(250)}`,
];

const modeOf = (folder: Folder, name: string) => statSync(folder.path(name)).mode & 0o7777;

function rewriteUnseen(folder: Folder, name: string, content: string) {
  const saved = folder.path("../times");
  Bun.spawnSync(["touch", "-r", folder.path(name), saved]);
  writeFileSync(folder.path(name), content);
  Bun.spawnSync(["touch", "-r", saved, folder.path(name)]);
}

describe.each([
  ["GNU", () => undefined],
  ["BusyBox", busyBoxPath],
])("with %s tools on the server", (_, path) => {
  const setUp = async (settings = {}) => {
    const rig = await overSsh(settings, { path: path() });
    const sync = async (...flags: string[]) => {
      const { code, json, stderr } = await rig.workspace.json(["sync", ...flags]);
      expect({ code, error: json.error }).toEqual({ code: 0, error: undefined });
      return { ...json, stderr };
    };
    return { ...rig, sync };
  };

  test("any name, empty files and folders, links and the executable bit arrive, change and go", async () => {
    const { project, remote, sync, workspace } = await setUp();
    project.write({ ...Object.fromEntries(ODD_NAMES.map((name) => [name, "one"])), empty: "", "run.sh": "true" });
    mkdirSync(project.path("hollow/inner"), { recursive: true });
    chmodSync(project.path("run.sh"), 0o755);
    const links = {
      near: "run.sh",
      far: "/no/where",
      up: "../..",
      "to folder": "hollow",
      long: `${"x/".repeat(99)}\n`,
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, project.path(name));
    await sync();
    expect(treeOf(remote)).toEqual(treeOf(project));
    expect((await sync()).sent).toEqual([]);
    expect((await sync("--checksum")).sent).toEqual([]);

    project.write(Object.fromEntries(ODD_NAMES.map((name) => [name, "two"])));
    project.remove("to folder");
    symlinkSync("empty", project.path("to folder"));
    expect((await sync()).sent.sort()).toEqual([...ODD_NAMES, "to folder"].sort());
    expect(treeOf(remote)).toEqual(treeOf(project));

    for (const name of [...ODD_NAMES, "hollow"]) project.remove(name);
    expect((await workspace.cli(["deploy", "--yes"])).code).toBe(0);
    expect(treeOf(remote)).toEqual(treeOf(project));
  });

  test("a replaced file keeps the server's bits, but for the executable one", async () => {
    const { project, remote, sync } = await setUp();
    project.write({ config: "1", tool: "1", key: "1" });
    chmodSync(project.path("key"), 0o600);
    await sync();
    expect(modeOf(remote, "key")).toBe(0o600);
    for (const name of ["config", "tool"]) chmodSync(remote.path(name), 0o660);
    expect((await sync()).sent).toEqual([]);
    project.write({ config: "22" });
    chmodSync(project.path("tool"), 0o755);
    await sync();
    expect([modeOf(remote, "config"), modeOf(remote, "tool")]).toEqual([0o660, 0o770]);
    chmodSync(project.path("tool"), 0o644);
    await sync();
    expect(modeOf(remote, "tool")).toBe(0o660);
  });

  test("a file becomes a folder, a link and a file again", async () => {
    const { project, remote, sync } = await setUp();
    const shapes = [
      () => project.write({ thing: "file" }),
      () => project.write({ "thing/a/b": "inside" }),
      () => symlinkSync(".", project.path("thing")),
      () => project.write({ "thing/c": "inside" }),
      () => project.write({ thing: "file again" }),
    ];
    for (const shape of shapes) {
      shape();
      expect((await sync()).stderr).toBe("");
      expect(treeOf(remote)).toEqual(treeOf(project));
      project.remove("thing");
    }
  });

  test("an edit that keeps size and mtime is seen at either end, and the server's version is backed up", async () => {
    const { project, remote, server, sync } = await setUp();
    project.write({ "a.txt": "aaaa", "lib/b.txt": "bbbb", "c.txt": "cccc" });
    await sync();
    rewriteUnseen(remote, "a.txt", "AAAA");
    const repair = await sync();
    expect(repair).toMatchObject({ sent: ["a.txt"], repaired: ["a.txt"] });
    expect(repair.stderr).toContain("changed on the server: a.txt");
    expect(new Folder(repair.backups[0]).files()).toEqual({ "a.txt": "AAAA" });

    rewriteUnseen(project, "c.txt", "CCCC");
    expect(await sync()).toMatchObject({ sent: ["c.txt"], repaired: [], stderr: "" });

    remote.remove("lib");
    remote.write({ "c.txt": "the server's" });
    project.write({ "c.txt": "mine" });
    expect((await sync()).repaired).toEqual(["c.txt", "lib/b.txt"]);
    expect(shelved(server.home, "backups").map(([, text]) => text)).toEqual(["AAAA", "the server's"]);
    expect(treeOf(remote)).toEqual(treeOf(project));
  });

  test("a symlink on the server is replaced only with --overwrite, and never followed", async () => {
    const { project, remote, server, sync } = await setUp();
    const outside = new Folder(server.home.path("outside")).write({ "a.txt": "not ours", "b.txt": "b" });
    project.write({ "lib/a.txt": "a", "lib/b.txt": "b", file: "f", "kept.txt": "k" });
    await sync();
    for (const name of ["lib", "file"]) remote.remove(name);
    for (const name of ["lib", "file", "extra"]) symlinkSync(outside.root, remote.path(name));
    project.write({ "lib/a.txt": "new" });
    expect((await sync("--delete")).kept.map(({ path }) => path)).toEqual(["file", "lib", "extra"]);
    await sync("--delete", "--overwrite");
    expect(outside.files()).toEqual({ "a.txt": "not ours", "b.txt": "b" });
    expect(treeOf(remote)).toEqual(treeOf(project));
  });

  test("a mirror removes what is only on the server, but nothing ignored, and a dry run says the same", async () => {
    const { project, remote, sync } = await setUp({ exclude: ["uploads/"] });
    project.write({ ".gitignore": "*.log\n", "a.txt": "a", "src/b.txt": "b" });
    const spared = { "uploads/x": "1", "old/app.log": "2", ".git/HEAD": "3", ".remote_bridge/x": "4" };
    remote.write({ ...spared, "old/gone\n.txt": "g", "src/extra": "e", "dead/deep/er": "d", "a.txt": "theirs" });
    mkdirSync(remote.path("void"));
    const before = treeOf(remote);
    const { sent, removed } = await sync("--delete", "--dry-run");
    expect(treeOf(remote)).toEqual(before);
    expect(removed.toSorted()).toEqual(["dead/deep/er", "old/gone\n.txt", "src/extra", "void/"]);
    expect(await sync("--delete")).toMatchObject({ sent, removed });
    expect(remote.files()).toEqual({ ...spared, ".gitignore": "*.log\n", "a.txt": "a", "src/b.txt": "b" });
    expect(remote.has("dead") || remote.has("void")).toBe(false);
  });

  test("an insert into a large file sends little, and a server's copy that differs gets the whole", async () => {
    const { project, remote, sync } = await setUp();
    const old = noise(6_000_000);
    const withInsert = (at: number) => Buffer.concat([old.subarray(0, at), noise(1000, at), old.subarray(at)]);
    project.write({ "data/big.bin": old });
    await sync();
    project.write({ "data/big.bin": withInsert(2_500_000) });
    expect((await sync()).bytes).toBeLessThan(150_000);
    expect(treeOf(remote)).toEqual(treeOf(project));

    remote.write({ "data/big.bin": noise(6_001_000, 2) });
    project.write({ "data/big.bin": withInsert(10) });
    await sync();
    expect(treeOf(remote)).toEqual(treeOf(project));
  });
});

test("equal files are not sent again: after a copy, from a second machine, or with state lost or corrupt", async () => {
  const { workspace, project, remote, server, target } = await overSsh();
  project.write({ "big.bin": noise(700_000), ...numbered(30, (index) => `src/${index}.txt`) });
  cpSync(project.root, remote.root, { recursive: true });
  const expectNothingSent = async (machine: Workspace) => {
    const { json, stderr } = await machine.json(["sync"]);
    expect({ ...json, stderr }).toMatchObject({ ok: true, sent: [], unchanged: 31, stderr: "" });
    expect(json.bytes).toBeLessThan(20_000);
  };
  await expectNothingSent(workspace);

  const second = new Workspace();
  cpSync(project.root, second.project.root, { recursive: true });
  second.configure({ staging: { ...target, ...second.targetOn(server), remote_path: "~/app/" } });
  await expectNothingSent(second);

  const state = new Folder(workspace.home.path(".local/state/remote-bridge/sync"));
  for (const [name, text] of Object.entries(state.files()))
    state.write({ [name]: text.replace("src/1.txt", "src/I.txt") });
  await expectNothingSent(workspace);
  for (const name of ["ledger", "files"]) {
    writeFileSync(storeFile(server.home, name), "\0garbage");
    await expectNothingSent(workspace);
  }
  server.home.remove(".local/state/remote-bridge/places");
  await expectNothingSent(workspace);

  second.project.write({ "src/1.txt": "the second machine's" });
  await second.cli(["sync"]);
  expect((await workspace.json(["sync", "--yes"])).json).toMatchObject({ sent: ["src/1.txt"], repaired: [] });
});

test("it works where sh is bash, dd has no iflag and the hashes come from shasum", async () => {
  const path = new Folder(pathWithout("sh", "dd", "sha256sum", "shasum"));
  symlinkSync(Bun.which("bash"), path.path("sh"));
  path.write({
    dd: `#!/bin/sh\ncase "$*" in *iflag*) exit 1 ;; esac\nexec ${Bun.which("dd")} "$@"\n`,
    shasum: `#!/bin/sh\nshift 2\nexec ${Bun.which("sha256sum")} "$@"\n`,
  });
  for (const name of ["dd", "shasum"]) chmodSync(path.path(name), 0o755);
  const { workspace, project, remote } = await overSsh({ restart_cmd: "true" }, { path: path.root });
  project.write({ ...Object.fromEntries(ODD_NAMES.map((name) => [name, "one"])), big: noise(600_000) });
  await workspace.cli(["deploy"]);
  const first = treeOf(project);
  project.write({ "it's": "two", big: noise(610_000) }).remove("-rf");
  remote.write({ "new\nline": "ONE" });
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  expect(treeOf(remote)).toEqual(treeOf(project));
  expect((await workspace.cli(["rollback"])).code).toBe(0);
  expect(treeOf(remote)).toEqual({ ...first, "new\nline": "ONE" });
});

test("a missing tool is named", async () => {
  const { workspace } = overLocal();
  const { json } = await workspace.json(["sync"], { env: { PATH: pathWithout("tar") } });
  expect(json.error.message).toContain("tar is not installed");
});

test("a long ledger is compacted, and its history still holds", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ a: "1" });
  await workspace.cli(["deploy"]);
  const ledger = storeFile(workspace.home, "ledger");
  appendFileSync(ledger, '\n{"type":"attempt"}'.repeat(300));
  for (const a of ["2", "3"]) await (project.write({ a }) && workspace.cli(["sync"]));
  expect((await Bun.file(ledger).text()).split("\n").length).toBeLessThan(10);
  await workspace.cli(["rollback"]);
  expect(remote.read("a")).toBe("1");
});

test("records of a newer version are neither read nor overwritten", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ a: "1" });
  await workspace.cli(["sync"]);
  const ledger = storeFile(workspace.home, "ledger");
  writeFileSync(ledger, '{"v":2}');
  project.write({ a: "2" });
  expect((await workspace.json(["sync"])).json.error.code).toBe("newer_format");
  expect([await Bun.file(ledger).text(), remote.read("a")]).toEqual(['{"v":2}', "1"]);
});

test("swapping two folders is seen, although no file's times change", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "blue/v": "1", "green/v": "2" });
  for (const name of ["blue/v", "green/v"]) utimesSync(project.path(name), 1e9, 1e9);
  await workspace.cli(["sync"]);
  for (const [from, to] of [
    ["blue", "was"],
    ["green", "blue"],
    ["was", "green"],
  ])
    renameSync(project.path(from), project.path(to));
  await workspace.cli(["sync"]);
  expect(remote.files()).toEqual({ "blue/v": "2", "green/v": "1" });
});

test("a first sync starts no process for each file or folder", async () => {
  const { workspace, project, remote } = overLocal();
  const log = workspace.folder.path("calls");
  project.write(numbered(600, (index) => `src/${index % 150}/${index}.txt`));
  await workspace.cli(["sync"], { env: { PATH: hookedPath(SERVER_TOOLS, `echo $tool >>${log}`) } });
  expect(treeOf(remote)).toEqual(treeOf(project));
  expect(workspace.folder.read("calls").split("\n").length).toBeLessThan(40);

  // Nor are the files hashed there, by this sync or the ones after.
  const env = { PATH: hookedPath(["sha256sum"], `[ $# = 0 ] || echo "$@" >>${log}`) };
  workspace.folder.write({ calls: "" });
  for (const count of [250, 1, 1, 0]) {
    project.write(
      numbered(
        count,
        (index) => `src/${index % 2}/new-${index}.txt`,
        () => crypto.randomUUID(),
      ),
    );
    expect((await workspace.json(["sync"], { env })).json.sent).toHaveLength(count);
  }
  expect(workspace.folder.read("calls")).toBe("");
});

test.each([["sync"], ["deploy"]])(
  "%s with one edit needs no word from the server before it is done",
  async (command) => {
    const hold = `while [ -e "$HOME/hold" ] && [ ! -e "$HOME/heard" ]; do sleep 0.02; done`;
    const { workspace, project, remote, server, link } = await overLink(
      {},
      { restart_cmd: "cp a.txt restarted" },
      { path: hookedPath(["xargs"], hold) },
    );
    project.write({ "a.txt": "1" });
    await workspace.cli([command]);
    project.write({ "a.txt": "2", "new/b.txt": "b" });
    server.home.write({ hold: "" });
    const before = (await link.traffic()).up;
    const call = workspace.start([command, "--verbose"]);
    // The server has not greeted yet. Once the client has said all it has to, the link falls silent.
    let last = before;
    await waitFor(async () => {
      const previous = last;
      await Bun.sleep(700);
      last = (await link.traffic()).up;
      return last > before + 3000 && last === previous;
    });
    await link.stall();
    server.home.write({ heard: "" });
    await waitFor(() => remote.has("new/b.txt") && (command === "sync" || remote.read("restarted") === "2"));
    await link.restore();
    expect((await call.finished).code).toBe(0);
  },
);

test("sync prints what it did, and what it left", async () => {
  const { workspace, project } = overLocal();
  project.write({ "a.txt": "a", "b\x1b.txt": "b" });
  expect((await workspace.cli(["sync", "--dry-run"])).stdout).toBe(
    "+ a.txt\n+ b\\x1b.txt\nWould send 2 files; 0 unchanged.\n",
  );
  expect(workspace.folder.has("server") || workspace.home.has(".local")).toBe(false);
  await workspace.cli(["sync"]);
  project.remove("a.txt");
  expect((await workspace.cli(["sync"])).stdout).toMatch(/^\? a.txt\nUp to date; 1 unchanged.\n1 stale file/);
});
