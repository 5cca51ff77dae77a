import { expect, test } from "bun:test";
import { chmodSync, statSync, symlinkSync } from "node:fs";
import { busyBoxPath, pathWithout } from "../support/limited-path.ts";
import { unpacked } from "../support/tools.ts";
import { treeOf } from "../support/trees.ts";
import { overLocal } from "../support/workspace.ts";

function acl(program: string, ...args: string[]) {
  const installed = Bun.which(program);
  const root = installed ? "" : unpacked("acl");
  const file = installed ?? [`${root}/usr/bin/${program}`, `${root}/bin/${program}`].find((each) => Bun.which(each));
  const result = Bun.spawnSync([file, ...args]);
  if (!result.success) throw new Error(result.stderr.toString());
  return { file, text: result.stdout.toString().trim() };
}

const aclOf = (path: string) => acl("getfacl", "-cnp", path).text;

function withGetfacl(path: string) {
  symlinkSync(acl("getfacl", "--version").file, `${path}/getfacl`);
  return path;
}

test.each([
  ["without", () => pathWithout("getfacl", "setfacl")],
  ["with", () => withGetfacl(pathWithout("getfacl"))],
])("%s getfacl on the server, a replaced file keeps its ACL and a new one inherits its folder's", async (_, path) => {
  const { workspace, project, remote } = overLocal();
  const env = { PATH: path() };
  project.write({ "conf/a": "1", "conf/plain": "1", "public/a": "1" });
  await workspace.cli(["deploy"], { env });
  acl("setfacl", "-m", "u:4242:rw,o::-", remote.path("conf/a"));
  acl("setfacl", "-dm", "u:4343:rwx", remote.path("public"));
  acl("setfacl", "-dm", "u:4444:rwx", remote.root);
  const before = ["conf/a", "conf/plain"].map((name) => aclOf(remote.path(name)));
  remote.write({ "public/model/file": "" });
  const [folder, file] = ["public/model", "public/model/file"].map((name) => aclOf(remote.path(name)));
  remote.remove("public/model");

  project.write({
    "conf/a": "2",
    "conf/plain": "2",
    "conf/new": "n",
    "public/b": "b",
    "public/sub/c": "c",
    "public/key": "k",
  });
  chmodSync(project.path("public/key"), 0o600);
  expect(await workspace.cli(["sync"], { env })).toMatchObject({ code: 0, stderr: "" });
  expect(treeOf(remote)).toEqual(treeOf(project));
  const names = ["conf/a", "conf/plain", "public/b", "public/sub", "public/sub/c"];
  expect(names.map((name) => aclOf(remote.path(name)))).toEqual([...before, file, folder, file]);
  expect(aclOf(remote.path("conf/new"))).not.toContain("4444");
  expect(statSync(remote.path("public/key")).mode & 0o777).toBe(0o600);
  await workspace.cli(["rollback"], { env });
  expect([remote.read("conf/a"), aclOf(remote.path("conf/a"))]).toEqual(["1", before[0]]);
});

test("where cp carries no ACL, a warning says so", async () => {
  const { workspace, project, remote } = overLocal();
  const env = { PATH: withGetfacl(busyBoxPath()) };
  await (project.write({ a: "1" }) && workspace.cli(["sync"], { env }));
  acl("setfacl", "-m", "u:4242:rw", remote.path("a"));
  const { stderr } = await (project.write({ a: "2" }) && workspace.cli(["sync"], { env }));
  expect([remote.read("a"), stderr]).toEqual(["2", expect.stringContaining("Could not keep the ACL of 1 file: a")]);
});
