import { expect, test } from "bun:test";
import { watch } from "node:fs";
import { parseProject } from "../../src/config/load.ts";
import { Observer } from "../../src/watch/observer.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";

function observe(files: Record<string, string>, open = watch) {
  const folder = new Folder(temporaryFolder()).write(files);
  const config = "targets: { one: { host: example.com, remote_path: /srv } }";
  const project = parseProject(config, { root: folder.root, path: folder.path("remotebridge.yaml") });
  const events = [];
  const caller = { signal: new AbortController().signal, emit: (event) => events.push(event) };
  const observer = new Observer({ project, target: project.targets.get("one"), caller }, undefined, open);
  afterTest(() => observer.close());
  return { folder, observer, events };
}

const pathsOf = ({ tree }) => tree.entries.map(({ path }) => path);

test("polls, and says so once, when the system has no more watches to give", async () => {
  let left = 2;
  const scarce = (...args) => {
    if (left-- <= 0) throw Object.assign(new Error("no space"), { code: "ENOSPC" });
    return watch(...args);
  };
  const { folder, observer, events } = observe({ "a/1": "", "b/1": "", "c/1": "" }, scarce);
  const first = await observer.look(undefined);
  folder.write({ "c/2": "" });
  await observer.wait(undefined);
  expect(pathsOf(await observer.look(first))).toContain("c/2");
  expect(events).toEqual([{ type: "warning", message: expect.stringMatching(/max_user_watches.*polling/) }]);
});

test("a file that an editor has moved aside for a moment is not taken for removed", async () => {
  const { folder, observer } = observe({ "app.js": "old" });
  const first = await observer.look(undefined);
  folder.remove("app.js");
  const looking = observer.look(first);
  folder.write({ "app.js": "new" });
  expect(pathsOf(await looking)).toEqual(["app.js"]);
});

test("an ignored file is no change, even though it moves its folder's times", async () => {
  const { folder, observer } = observe({ ".gitignore": "*.log", "src/a": "" });
  const first = await observer.look(undefined);
  folder.write({ "src/debug.log": "" });
  expect(await observer.look({ ...first, takenAt: first.takenAt + 60_000 })).toBeUndefined();
});

test("a change whose event was lost is found right after the next save", async () => {
  const deafToB = (path, listener) => watch(path, path.endsWith("/b") ? () => {} : listener);
  const { folder, observer } = observe({ "a/1": "", "b/1": "" }, deafToB);
  let known = await observer.look(undefined);
  folder.write({ "b/1": "unheard", "a/1": "heard" });
  const sizes = [];
  for (const _ of ["the save", "the scan"]) {
    await observer.wait(undefined);
    known = await observer.look(known);
    sizes.push(known.tree.entries.flatMap(({ kind, size }) => (kind === "file" ? [size] : [])));
  }
  expect(sizes).toEqual([
    [5, 0],
    [5, 7],
  ]);
});
