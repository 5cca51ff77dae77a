import { expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { resolveEntry, resolveForWriting } from "../../src/safety/project-paths.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";

function setUp() {
  const outer = new Folder(temporaryFolder()).write({ "outside/deep/file": "" });
  const folder = new Folder(outer.path("project")).write({
    ".git/config": "",
    "src/a.js": "",
    "conf/real.yaml": "",
    "conf/named.yaml": "",
  });
  const links = {
    out: "../outside/deep",
    dangling: "../outside/missing",
    climbing: "out/../missing",
    hooks: ".git",
    loop: "loop",
    lib: "src",
    "remotebridge.yaml": "conf/real.yaml",
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, folder.path(name));
  return { folder, project: { root: folder.root, configPath: folder.path("conf/named.yaml") } };
}

test.each([
  ["/etc/passwd", "absolute"],
  ["../outside/x", "outside"],
  ["src/../../project/x", "outside"],
  ["out/new/file", "symlink"],
  ["dangling", "symlink"],
  ["climbing", "symlink"],
  ["loop", "loop"],
  ["a\0b", "not a valid path"],
  ...[".git", ".GIT/config", "sub/.git/x", ".git./x", ".git /x", "GIT~1/x", ".g\u200cit/x", ".git::$DATA/x", "hooks/x"]
    .concat(["a\\.git\\x", "remotebridge.yaml", "sub/RemoteBridge.YAML", ".remotebridge.yaml"])
    .concat(["conf/real.yaml", "conf/named.yaml", "conf/NAMED.yaml"])
    .map((path) => [path, "protected"]),
])("%j is refused", (path, why) => {
  expect(() => resolveForWriting(setUp().project, path)).toThrow(why);
});

test.each([
  ["lib/new/b.js", "src/new/b.js"],
  ["./src/../x..y", "x..y"],
  ["..data/x", "..data/x"],
  [".github/.gitignore", ".github/.gitignore"],
  ["remotebridge.yaml.example", "remotebridge.yaml.example"],
])("%j is %j", (path, real) => {
  const { folder, project } = setUp();
  expect(resolveForWriting(project, path)).toBe(folder.path(real));
});

test("a link to the outside can itself be removed, but nothing behind it", () => {
  const { folder, project } = setUp();
  expect(resolveEntry(project, "out")).toBe(folder.path("out"));
  expect(() => resolveEntry(project, "out/file")).toThrow("symlink");
});
