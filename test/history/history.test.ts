import { beforeEach, expect, test } from "bun:test";
import { chmodSync, readdirSync, readlinkSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { undo } from "../../src/apply/undo.ts";
import { commitChanges } from "../../src/history/commit.ts";
import { newestEntry, readableEntries } from "../../src/history/store.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";

let folder: Folder;
const project = () => ({ root: folder.root, configPath: undefined });
const write = (path: string, text: string) => ({ kind: "write", path, content: Buffer.from(text) });
const commit = (...changes) => commitChanges(project(), changes, { operation: "pull" });
const undoSaying = (choice = "no") => undo(project(), { human: { ask: async () => ({ choice }) } });
const everything = () => readdirSync(folder.root, { recursive: true }).sort();

beforeEach(() => {
  const previous = process.env.XDG_STATE_HOME;
  process.env.XDG_STATE_HOME = temporaryFolder();
  afterTest(() => {
    if (previous === undefined) delete process.env.XDG_STATE_HOME;
    else process.env.XDG_STATE_HOME = previous;
  });
  folder = new Folder(temporaryFolder()).write({ "a.txt": "a", "b.txt": "b", c: "c" });
});

test("every kind of change is made, and undone", async () => {
  const elsewhere = new Folder(temporaryFolder()).write({ big: "large" });
  chmodSync(folder.path("a.txt"), 0o750);
  commit(
    write("a.txt", "new"),
    { kind: "link", path: "b.txt", target: "a.txt" },
    { kind: "delete", path: "c" },
    write("c/d/e.txt", "e"),
    { kind: "staged", path: "data/big", file: elsewhere.path("big"), mode: 0o640 },
    { kind: "folder", path: "empty" },
  );
  expect(folder.files()).toEqual({ "a.txt": "new", "c/d/e.txt": "e", "data/big": "large" });
  expect(readlinkSync(folder.path("b.txt"))).toBe("a.txt");
  expect(["a.txt", "data/big"].map((name) => statSync(folder.path(name)).mode & 0o777)).toEqual([0o750, 0o640]);

  await undoSaying();
  expect(everything()).toEqual(["a.txt", "b.txt", "c"]);
  expect(folder.files()).toEqual({ "a.txt": "a", "b.txt": "b", c: "c" });
  expect(statSync(folder.path("a.txt")).mode & 0o777).toBe(0o750);
});

test("a write that fails halfway leaves no trace", () => {
  const changes = [write("a.txt", "new"), { kind: "delete", path: "c" }, write("x/y", "y"), write("b.txt/z", "z")];
  expect(() => commit(...changes)).toThrow("Every file is as it was");
  expect(everything()).toEqual(["a.txt", "b.txt", "c"]);
  expect(folder.read("a.txt")).toBe("a");
  expect(newestEntry(folder.root)).toBeUndefined();
});

test("a file cannot be written through a link from the same set", () => {
  const outside = new Folder(temporaryFolder());
  expect(() => commit({ kind: "link", path: "out", target: outside.root }, write("out/x", "x"))).toThrow("inside out");
  expect(outside.files()).toEqual({});
});

test("content goes through a link, and a deletion takes the link alone", () => {
  symlinkSync("a.txt", folder.path("link"));
  commit(write("link", "through"));
  commit({ kind: "delete", path: "link" });
  expect(everything()).toEqual(["a.txt", "b.txt", "c"]);
  expect(folder.read("a.txt")).toBe("through");
});

test("later edits are overwritten only after a yes", async () => {
  commit(write("a.txt", "new"), write("b.txt", "new"));
  folder.write({ "b.txt": "mine" });
  await expect(undoSaying("no")).rejects.toThrow("b.txt changed");
  expect(folder.files()).toMatchObject({ "a.txt": "new", "b.txt": "mine" });
  await undoSaying("yes");
  expect(folder.files()).toMatchObject({ "a.txt": "a", "b.txt": "b" });
});

test("a folder that gained other files stays", async () => {
  commit(write("new/one", "1"));
  folder.write({ "new/mine": "m" });
  await undoSaying();
  expect(readdirSync(folder.path("new"))).toEqual(["mine"]);
});

test("history is bounded", async () => {
  for (let round = 1; round <= 25; round++) commit(write("a.txt", `${round}`));
  expect(readableEntries(folder.root)).toHaveLength(20);
  expect(await undoSaying()).toMatchObject({ remaining: 19 });
  expect(folder.read("a.txt")).toBe("24");
});

test("an entry from a newer version is neither misread nor dropped", async () => {
  commit(write("a.txt", "new"));
  const record = join(newestEntry(folder.root).folder, "entry.json");
  writeFileSync(record, '{"version":2}');
  commit(write("b.txt", "new"));
  await undoSaying();
  await expect(undoSaying()).rejects.toThrow("newer remote-bridge");
});
