import { expect, test } from "bun:test";
import { importCycles, upwardImports } from "../../scripts/layers.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";

test("imports that point up are found, lazy ones too", () => {
  const source = new Folder(temporaryFolder()).write({
    "sync/fine.ts": 'import { a } from "../config/a.ts";\nimport { b } from "./b.ts";',
    "sync/static.ts": 'import type { a } from "../ui/a.ts";',
    "config/deep/lazy.ts": 'await import("../../remote/a.ts");',
    "stray/file.ts": "",
  });
  const files = upwardImports(source.root).map((problem) => problem.split(" ")[0]);
  expect(files.sort()).toEqual(["config/deep/lazy.ts", "stray/file.ts", "sync/static.ts"]);
});

test("a cycle is found, through types too, unless it lies in the shell walker", () => {
  const source = new Folder(temporaryFolder()).write({
    "sync/a.ts": 'import { b } from "./b.ts";',
    "sync/b.ts": 'import type { a } from "./a.ts";',
    "safety/shell/walk.ts": 'import { b } from "./expand.ts";',
    "safety/shell/expand.ts": 'import { a } from "./walk.ts";',
  });
  expect(importCycles(source.root)).toEqual(["import cycle: sync/a.ts > sync/b.ts > sync/a.ts"]);
});
