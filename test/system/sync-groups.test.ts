import { expect, test } from "bun:test";
import { chownSync, copyFileSync, statSync } from "node:fs";
import { BINARY } from "../../scripts/compile.ts";
import { overLocal } from "../support/workspace.ts";

const [USER, OWN_GROUP, FOREIGN_GROUP] = [42420, 42421, 42422];

// Only root can hand files to groups that the syncing user is not in.
test("an ordinary user's sync keeps groups where it can, and names what it cannot", () => {
  const { workspace, project, remote } = overLocal();
  const binary = workspace.folder.path("remote-bridge");
  copyFileSync(BINARY, binary);
  const sync = (files: Record<string, string>) => {
    project.write(files);
    const asUser = ["setpriv", `--reuid=${USER}`, `--regid=${USER}`, `--groups=${OWN_GROUP}`];
    const env = { ...workspace.env, USER: "deploy", REMOTEBRIDGE_NO_KEEPER: "1" };
    const { exitCode, stderr } = Bun.spawnSync([...asUser, binary, "sync"], { cwd: project.root, env });
    expect([exitCode, remote.files()], stderr.toString()).toMatchObject([0, files]);
    return stderr.toString();
  };
  expect(Bun.spawnSync(["chown", "-R", `${USER}:${USER}`, workspace.folder.root]).success).toBe(true);
  const names = ["member", "foreign", "owned", "setgid/old"];
  sync(Object.fromEntries(names.map((name) => [name, "1"])));
  chownSync(remote.path("member"), USER, OWN_GROUP);
  chownSync(remote.path("owned"), USER + 9, OWN_GROUP);
  for (const name of ["foreign", "setgid", "setgid/old"]) chownSync(remote.path(name), USER, FOREIGN_GROUP);
  Bun.spawnSync(["chmod", "2755", remote.path("setgid")]);

  const all = [...names, "setgid/new", "setgid/sub/new"];
  const warnings = sync(Object.fromEntries(all.map((name) => [name, "2"])));
  const groups = all.map((name) => statSync(remote.path(name)).gid);
  expect(groups).toEqual([OWN_GROUP, USER, OWN_GROUP, FOREIGN_GROUP, FOREIGN_GROUP, FOREIGN_GROUP]);
  expect(statSync(remote.path("setgid/sub")).mode & 0o2000).toBe(0o2000);
  expect(warnings.match(/Could not .*/g)).toEqual([
    "Could not keep the owner of 1 file, which only root may set: owned",
    "Could not set the group of 1 file: foreign",
  ]);
});
