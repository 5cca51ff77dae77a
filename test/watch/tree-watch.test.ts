import { expect, test } from "bun:test";
import { watch } from "node:fs";
import { watchesFor } from "../../src/watch/tree-watch.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { waitFor } from "../support/wait.ts";

test.each(["darwin", "win32"])(
  "on %s, one watch covers the project, and a folder outside it has its own",
  async (platform) => {
    const folder = new Folder(temporaryFolder());
    folder.write({ "project/a/b/deep": "", "outside/rules": "" });
    const [opened, changed] = [[], new Set()];
    const open = (path, ...rest) => opened.push(path) && watch(path, ...rest);
    const watches = watchesFor(folder.path("project"), { changed: (path) => changed.add(path) }, open, platform);
    afterTest(() => watches.close());
    for (const path of ["project", "project/a", "project/a/b", "outside"]) watches.add(folder.path(path));
    expect(opened).toEqual([folder.path("project"), folder.path("outside")]);
    folder.write({ "project/a/b/deep": "edited", "outside/rules": "edited" });
    await waitFor(() => changed.has(folder.path("project/a/b/deep")) && changed.has(folder.path("outside/rules")));
  },
);
