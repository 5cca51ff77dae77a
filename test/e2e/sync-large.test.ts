import { expect, test } from "bun:test";
import { SERVER_TOOLS } from "../support/limited-path.ts";
import { overLink } from "../support/link.ts";
import { hookedPath, noise, numbered, treeOf } from "../support/trees.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

const MEBIBYTE = 2 ** 20;

test.each(SERVER_TOOLS)("with %s, large files that do not shrink arrive whole among small ones", async (_, tools) => {
  const { workspace, project, remote } = await overSsh({}, { path: tools() });
  project.write({
    ...numbered(600, (index) => `m${index}`),
    "a.bin": noise(5_000_001),
    "zz.bin": noise(5 * MEBIBYTE, 2),
  });
  expect((await workspace.cli(["sync"])).code).toBe(0);
  expect(treeOf(remote)).toEqual(treeOf(project));
});

test("a large file is compressed even if its start does not shrink", async () => {
  const { workspace, project, remote, link } = await overLink();
  project.write({ "dump.sql": Buffer.concat([noise(MEBIBYTE), Buffer.alloc(15 * MEBIBYTE, "insert ")]) });
  expect((await workspace.cli(["sync"])).code).toBe(0);
  expect((await link.traffic()).up).toBeLessThan(5 * MEBIBYTE);
  expect(treeOf(remote)).toEqual(treeOf(project));
});

test("a large file that is cut short while it is sent is sent again", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "big.bin": noise(40_000_000), once: "" });
  const [file, once] = [project.path("big.bin"), project.path("once")];
  const meddle = `[ ! -e ${once} ] || { rm ${once}; truncate -s 30000001 ${file}; }`;
  expect((await workspace.cli(["sync"], { env: { PATH: hookedPath(["tar"], meddle) } })).code).toBe(0);
  expect(treeOf(remote)).toEqual(treeOf(project));
});
