import { expect, test } from "bun:test";
import { sourceDigest } from "../../scripts/compile.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";

test.each(["package.json", "src/main.ts", "scripts/compile.ts", "skills/a/SKILL.md"])(
  "a change to %s changes the build's digest",
  (path) => {
    const root = new Folder(temporaryFolder()).write({
      "package.json": "",
      "src/main.ts": "",
      "scripts/compile.ts": "",
      "skills/a/SKILL.md": "",
    });
    const before = sourceDigest(root.root);
    expect(sourceDigest(root.write({ [path]: "changed" }).root)).not.toBe(before);
  },
);
