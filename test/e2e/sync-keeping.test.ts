import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { appendFileSync, readFileSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { afterTest } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { busyBoxPath, pathWithout } from "../support/limited-path.ts";
import { hookedPath, numbered, shelved, storeFile, treeOf } from "../support/trees.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

function query(file: string, sql: string) {
  using database = new Database(file);
  return database.query(sql).values();
}

const texts = (copies) => copies.map(([, text]) => text);

test.each([
  ["GNU", "db.sqlite3", () => undefined],
  ["BusyBox", "var/store", busyBoxPath],
])("with %s tools, the rows in %s outlive deploys and a rollback, until --overwrite", async (_, name, path) => {
  const { workspace, project, remote } = await overSsh({}, { path: path() });
  query(project.write({ "app.py": "1", [name]: "" }).path(name), "create table t (a)");
  await workspace.cli(["deploy"]);
  query(project.path(name), "insert into t values ('seed')");
  await workspace.cli(["deploy"]);
  query(remote.path(name), "insert into t values ('order')");
  project.write({ "app.py": "2" });
  const { json, stderr } = await workspace.json(["deploy", "--yes"]);
  expect(json.sync).toMatchObject({ sent: ["app.py"], kept: [{ path: name, reason: "database" }] });
  expect(json.kept).toEqual(json.sync.kept);
  expect(stderr).toMatch(new RegExp(`shared: \\["/?${name}"\\]`));
  for (const _ of [1, 2]) expect((await workspace.cli(["rollback"])).code).toBe(0);
  expect(query(remote.path(name), "select * from t")).toEqual([["seed"], ["order"]]);

  const { backups } = (await workspace.json(["deploy", "--overwrite"])).json.sync;
  expect(query(remote.path(name), "select * from t")).toEqual([["seed"]]);
  expect(query(`${backups[0]}/${name}`, "select count(*) from t")).toEqual([[2]]);
});

test("rows that are only in a journal keep a database that looks untouched", async () => {
  const { workspace, project, remote } = overLocal();
  for (const sql of ["pragma journal_mode = wal", "create table t (a)"]) query(project.path("state"), sql);
  await workspace.cli(["sync"]);
  const app = new Database(remote.path("state"));
  afterTest(() => app.close());
  app.run("insert into t values ('order')");
  expect(readFileSync(remote.path("state"))).toEqual(readFileSync(project.path("state")));
  query(project.path("state"), "create table other (a)");
  expect((await workspace.json(["sync"])).json.kept).toEqual([{ path: "state", reason: "database" }]);
  expect(query(remote.path("state"), "select * from t")).toEqual([["order"]]);
});

test("the server's .env and its link for a folder stay, also under a mirror, and a dry run says so", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ ".gitignore": "uploads/*\n", ".env": "laptop", "uploads/a": "", "app.js": "1" });
  workspace.folder.write({ "shared/photo": "p", "server/.env": "production" });
  symlinkSync("../shared", remote.path("uploads"));
  for (const flags of [["--dry-run"], [], ["--delete", "--yes"]]) {
    const { stdout, stderr } = await workspace.cli(["sync", ...flags]);
    expect(stdout).toContain("= .env (secret)\n= uploads (link)\n");
    expect(stderr).toContain('shared: ["/.env", "/uploads"]');
  }
  expect([remote.read(".env"), readlinkSync(remote.path("uploads"))]).toEqual(["production", "../shared"]);
});

test("a shared path is sent only when missing, and an idle sync with one asks the server nothing more", async () => {
  const { workspace, project, remote, target } = overLocal();
  project.write({ "app.js": "1", "state.json": "seed", "uploads/a": "seed" });
  await workspace.cli(["deploy"]);
  project.write({ "app.js": "2", "state.json": "seed 2", "uploads/b": "seed" });
  await workspace.cli(["deploy"]);
  workspace.configure({ staging: { ...target, shared: ["state.json", "uploads/"] } });
  remote.write({ "uploads/c": "a user's" });
  expect((await workspace.json(["rollback"])).json).toMatchObject({ restored: ["app.js"], removed: [] });
  project.write({ "state.json": "seed 3" }).remove("uploads/a");
  const data = { "state.json": "seed 2", "uploads/a": "seed", "uploads/b": "seed", "uploads/c": "a user's" };
  for (const args of [["deploy"], ["sync", "--delete", "--overwrite", "--yes"]]) {
    expect(await workspace.cli(args)).toMatchObject({ code: 0, stderr: expect.not.stringContaining("warning") });
    expect(remote.files()).toEqual({ "app.js": "2", ...data });
  }

  remote.write({ "state.json": "the app's" });
  const env = { PATH: hookedPath(["tar", "date"], `echo $tool >>${workspace.folder.path("calls")}`) };
  expect((await workspace.json(["sync"], { env })).json.kept).toContainEqual({ path: "state.json", reason: "shared" });
  expect(workspace.folder.has("calls")).toBe(false);
  remote.remove("state.json");
  expect((await workspace.json(["sync"])).json.sent).toEqual(["state.json"]);
  remote.remove("uploads/b");
  project.write({ "app.js": "3" });
  expect((await workspace.json(["sync"])).json.sent).toEqual(["app.js", "uploads/b"]);
});

test("a stray edit is repaired, and a file that the server changes again is kept", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "counter.json": "0" });
  await workspace.cli(["sync"]);
  remote.write({ "counter.json": "1" });
  expect((await workspace.json(["sync"])).json.repaired).toEqual(["counter.json"]);
  workspace.home.remove(".local/state/remote-bridge/sync");
  remote.write({ "counter.json": "1" });
  project.write({ "counter.json": "mine" });
  const { json, stderr } = await workspace.json(["sync", "--yes"]);
  expect(json.kept).toEqual([{ path: "counter.json", reason: "changed_repeatedly" }]);
  expect([remote.read("counter.json"), stderr]).toEqual(["1", expect.stringContaining("is not sent: counter.json")]);
});

test("what was pulled or copied from the server is not removed, and adopted source is, with a backup", async () => {
  const { workspace, project, remote } = overLocal();
  const adopted = { "app.js": "1", "lib/old.js": "old", "uploads/a.png": "a", "scans/a.pdf": "a" };
  project.write(adopted);
  remote.write({ ...adopted, "scans/b.pdf": "b", "pages/made.html": "m" });
  await workspace.cli(["pull", "pages"]);
  await workspace.cli(["sync"]);
  for (const folder of [project, remote]) folder.write({ "invoices/1.pdf": "1" });
  await workspace.cli(["sync"]);
  const { lib, "lib/old.js": old, ...rest } = treeOf(remote);
  for (const name of ["lib", "uploads", "scans", "pages", "invoices"]) project.remove(name);
  const { json, stderr } = await workspace.json(["deploy"]);
  expect(treeOf(remote)).toEqual(rest);
  expect(json.sync.kept.map(({ path, reason }) => `${path} ${reason}`).sort()).toEqual([
    "invoices/1.pdf not_sent",
    "pages/made.html pulled",
    "scans/a.pdf not_sent",
    "uploads/a.png not_sent",
  ]);
  expect(stderr).toContain("Removed 1 file from the server: lib/old.js");
  expect(texts(shelved(workspace.home, "backups"))).toEqual([old]);
});

test("a mirror saves what only the server had", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ a: "1" });
  remote.write({ "notes/todo": "only here" });
  const { json } = await workspace.json(["sync", "--delete"]);
  expect([remote.files(), new Folder(json.backups[0]).files()]).toEqual([{ a: "1" }, { "notes/todo": "only here" }]);
});

test.each([[false], [true]])("a failed deploy brings a rotated password back (synced since: %p)", async (synced) => {
  const health_check = { command: "cmp settings.py ../password", timeout: 1, stable_for: 0 };
  const { workspace, project, remote } = overLocal({ health_check });
  project.write({ "settings.py": "first", "app.py": "1" });
  workspace.folder.write({ password: "first" });
  await workspace.cli(["deploy"]);
  if (synced) await (project.write({ "settings.py": "second" }) && workspace.cli(["sync"]));
  workspace.folder.write({ password: "rotated", "server/settings.py": "rotated" });
  project.write({ "app.py": "2" });
  for (const _ of ["once", "again"]) {
    const { json, stderr } = await workspace.json(["deploy"]);
    expect([json.rollback.outcome, remote.files()]).toEqual(["healthy", { "app.py": "1", "settings.py": "rotated" }]);
    expect(stderr).toContain("as edited on the server: settings.py");
  }
});

test("a rollback restores no copy that is damaged or gone, and names it", async () => {
  const { workspace, project, remote } = overLocal();
  for (const text of ["1", "2"]) await (project.write({ a: text, b: text, c: text }) && workspace.cli(["deploy"]));
  appendFileSync(storeFile(workspace.home, "a"), " damaged");
  rmSync(storeFile(workspace.home, "b"));
  const { code, json, stderr } = await workspace.json(["rollback"]);
  expect([code, json.error.code]).toEqual([1, "rollback_incomplete"]);
  expect([json.unrestored, remote.files()]).toEqual([["a", "b"], { a: "2", b: "2", c: "1" }]);
  expect(stderr).toContain("Could not restore 2 files");
});

test("under watch, an editor's pattern erases no history, and what is kept is told once", async () => {
  const { workspace, project, remote } = overLocal();
  remote.write({ ".env": "production" });
  for (const text of ["1", "2"]) {
    await (project.write({ a: text, "notes~": text, ".env": "" }) && workspace.cli(["deploy"]));
  }
  const watch = workspace.start(["watch"]);
  await watch.shows("up to date");
  project.write({ a: "saved" });
  await watch.shows("sent a");
  watch.child.kill("SIGINT");
  expect((await watch.finished).stderr.match(/Kept 1 file/g)).toHaveLength(1);
  for (const _ of [1, 2]) await workspace.cli(["rollback"]);
  expect(remote.read("notes~")).toBe("1");
});

test("the server's TAR_OPTIONS and GZIP change nothing, and its commands still get them", async () => {
  const { workspace, project, remote } = overLocal({ restart_cmd: 'echo "$GZIP" >../seen' });
  const env = { TAR_OPTIONS: "--exclude=*.txt --strip-components=1", GZIP: "--no-such-option" };
  project.write(numbered(300, (index) => `src/${index}.txt`));
  for (const _ of ["with the cache", "without"]) {
    expect((await workspace.cli(["deploy"], { env })).code).toBe(0);
    workspace.home.remove(".local/state/remote-bridge/sync");
  }
  expect([treeOf(remote), workspace.folder.read("seen")]).toEqual([treeOf(project), `${env.GZIP}\n`]);
});

test("sizes are the files' sizes", async () => {
  const { workspace, project } = overLocal();
  project.write({ a: "12345" });
  expect((await workspace.cli(["sync"])).stdout).toContain("Sent 1 file (5 B)");
  project.write({ a: "a".repeat(100_000) });
  expect((await workspace.json(["sync"])).json).toMatchObject({ size: 100_000, bytes: 100_000 });
  expect((await workspace.json(["sync"])).json).toMatchObject({ size: 0, bytes: 0 });
});

test("preflight names a state folder that cannot be made, and each tool that a sync lacks", async () => {
  const path = new Folder(pathWithout("gzip", "xargs", "sha256sum", "shasum"));
  const { workspace, server } = await overSsh({}, { path: path.root });
  server.home.write({ ".local": "a file" });
  const { code, json } = await workspace.json(["preflight"]);
  expect([code, ...json.problems.map(({ message }) => message)]).toEqual([
    1,
    expect.stringContaining("no gzip and no xargs and no sha256sum"),
    expect.stringContaining(`${server.home.path(".local")} is not a folder`),
  ]);
});
