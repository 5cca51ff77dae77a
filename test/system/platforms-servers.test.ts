import { expect, test } from "bun:test";
import { waitFor } from "../support/wait.ts";
import { overSsh } from "../support/workspace.ts";
import { mainLoop, SETTINGS } from "./support/main-loop.ts";
import { kshAsShPath, rustCoreutilsPath } from "./support/tool-sets.ts";

test.each([
  ["Rust coreutils", () => rustCoreutilsPath()],
  ["Rust coreutils, and neither perl nor bash", () => rustCoreutilsPath("perl", "bash")],
  ["ksh93 as sh", () => kshAsShPath()],
  ["ksh93 as sh, and no bash", () => kshAsShPath("bash")],
])("a server with %s", async (_, path) => {
  const rig = await overSsh(SETTINGS, { path: path() });
  const { workspace, remote } = rig;
  await mainLoop(rig, (args, input) => workspace.cli(args, { input }));

  await workspace.cli(["pull", "app.log"]);
  expect(rig.project.read("app.log") === remote.read("app.log")).toBe(true);
  const long = "é".repeat(3001);
  expect((await workspace.cli(["run", `echo ${long}; cat`], { input: "piped" })).stdout).toBe(`${long}\npiped`);
  const following = workspace.start(["logs", "--follow", "-n", "1"]);
  await following.shows("20000");
  await workspace.cli(["run", "echo appended >>app.log"]);
  await following.shows("20000\napp.log | appended\n");
  await workspace.cli(["run", "--detach", "printf 'name? '; read -r name; echo $name >name"]);
  const [{ id }] = (await workspace.json(["jobs"])).json.jobs.filter(({ state }) => state === "running");
  await waitFor(async () => (await workspace.cli(["jobs", "logs", id])).stdout.includes("name? "));
  await workspace.cli(["jobs", "send", id, "ada"]);
  await waitFor(() => remote.has("name"));
  expect((await workspace.cli(["run", "--timeout", "1", "sleep 300"])).code).toBe(124);
});
