import { expect, test } from "bun:test";
import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { Folder } from "../support/folder.ts";
import { pathWithout, SERVER_TOOLS } from "../support/limited-path.ts";
import { seeded } from "../support/random.ts";
import { tool } from "../support/tools.ts";
import { waitFor } from "../support/wait.ts";
import { overSsh } from "../support/workspace.ts";

test.each(SERVER_TOOLS)("with %s, a ledger too long for a script is whole for the next sync", async (_, tools) => {
  const { workspace, project, remote, server } = await overSsh({}, { path: tools() });
  const names = Array.from({ length: 600 }, (_, index) => `it's/${"long-".repeat(20)}${index}.txt`);
  project.write(Object.fromEntries(names.map((name) => [name, name])));
  expect((await workspace.json(["sync"])).json.sent).toHaveLength(600);
  expect((await workspace.json(["sync"])).json).toMatchObject({ sent: [], unchanged: 600 });
  for (const path of ["", "it's", names[0]]) expect(statSync(remote.path(path)).mode & 0o002).toBe(0);

  remote.write({ [names[7]]: "edited on the server" });
  expect((await workspace.json(["sync"])).json.repaired).toEqual([names[7]]);
  workspace.home.remove(".local/state");
  project.remove(names[599]);
  expect((await workspace.json(["deploy"])).json.sync).toMatchObject({ sent: [], removed: [names[599]] });
  const locks = server.home.path(`.local/state/remote-bridge/places${remote.root}/@locks`);
  await waitFor(() => readdirSync(locks).length === 0);
});

test.each([
  ["perl", []],
  ["nothing else", ["perl"]],
])("a dd without `fullblock`, and %s, takes frames of several pieces", async (_, missing) => {
  const path = new Folder(pathWithout("dd", ...missing));
  path.write({ dd: `#!/bin/sh\ncase $* in *iflag*) exit 1 ;; esac\nexec ${tool("dd")} "$@"\n` });
  chmodSync(path.path("dd"), 0o755);
  const { workspace, project, remote } = await overSsh({}, { path: path.root });
  const noise = seeded(3).bytes(200_000);
  writeFileSync(project.path("noise"), noise);
  expect((await workspace.json(["sync"])).json.sent).toEqual(["noise"]);
  expect(readFileSync(remote.path("noise")).equals(noise)).toBe(true);
});

test("a command in the waiting bash finds it as fresh as `bash -c`", async () => {
  const { workspace } = await overSsh();
  const probe = 'echo "$0 $# $- ${!rb_*} $(trap) $(declare -F)"';
  for (const _ of ["cold", "warm"])
    expect((await workspace.cli(["run", probe, "--yes"])).stdout).toBe("bash 0 hBc   \n");
});
