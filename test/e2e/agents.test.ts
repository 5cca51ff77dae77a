import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { block } from "../support/answers.ts";
import { openTerminal } from "../support/terminal.ts";
import { overLocal } from "../support/workspace.ts";

const RECORDED = join(import.meta.dir, "../fixtures/ai-clients");
const recorded = (suffix) =>
  readdirSync(RECORDED)
    .filter((name) => name.includes(suffix))
    .map((name) => [name, readFileSync(join(RECORDED, name), "utf8")]);

test("an answer with no edits syncs what the agent changed, and says that nothing was restarted", async () => {
  const { workspace, project, remote } = overLocal({ restart_cmd: "touch restarted" });
  project.write({ "app.js": "v2" });
  const { code, json, stderr } = await workspace.json(["apply"], { input: "I changed the page.\n" });
  expect([code, json.sent, json.deployed, remote.files()]).toEqual([0, ["app.js"], false, { "app.js": "v2" }]);
  expect(stderr).toContain("not restarted");
});

test.each(recorded("-edit."))("%s, piped into apply --deploy, is sent and restarted", async (_, input) => {
  const { workspace, project, remote } = overLocal({ restart_cmd: "cp page.txt served" });
  project.write({ "page.txt": "Hello, shop\n" });
  const { code, json } = await workspace.json(["apply", "--deploy"], { input });
  expect([code, json.files, json.deployed, remote.read("served")]).toEqual([0, [], true, "Hello, shop\n"]);
});

test.each(recorded("-denied."))("%s fails, and sends nothing", async (_, input) => {
  const { workspace, project, remote } = overLocal();
  project.write({ "page.txt": "Hello\n" });
  const { code, json } = await workspace.json(["apply", "--deploy"], { input });
  expect([code, json.error.code, remote.has("")]).toEqual([2, "answer_error", false]);
});

test.each([
  ["Credit balance is too low\n", "Credit balance"],
  ['{"reply": {"body": "Done"}}\n', "JSON"],
])("%j fails with its cause", async (input, cause) => {
  const { workspace, remote } = overLocal();
  const { code, stderr } = await workspace.cli(["apply"], { input });
  expect([code, remote.has("")]).toEqual([2, false]);
  expect(stderr).toContain(cause);
});

test("prompt prints the answer format", async () => {
  const { workspace } = overLocal();
  const { code, stdout } = await workspace.cli(["prompt"]);
  expect(code).toBe(0);
  expect(stdout).toContain("<<<<<<< SEARCH");
});

test("the folder and exported variables carry to the next block", async () => {
  const { workspace, project } = overLocal();
  project.write({ "api/name": "orders\n" });
  const input = block("sh", "cd api\nexport STAGE=live") + block("sh", "cat name") + block("sh", "echo $STAGE");
  expect((await workspace.cli(["apply"], { input })).stdout).toBe("orders\nlive\n");
});

test("the gate knows where an earlier block went", async () => {
  const { workspace } = overLocal();
  const input = block("sh", "cd /etc") + block("sh", "rm -rf *");
  const { json } = await workspace.json(["apply", "--dry-run"], { input });
  expect(json.commands.map(({ verdict }) => verdict)).toEqual(["allow", "confirm"]);
});

test("on a terminal, doubtful blocks are listed unticked with their reasons, and can be picked", async () => {
  const { workspace, remote } = overLocal();
  workspace.folder.write({ answer: `${block("sh", "touch first")}Or instead:\n${block("sh", "touch second")}` });
  const terminal = openTerminal(workspace, "cat ../answer | remote-bridge apply");
  await terminal.shows("another way");
  expect(terminal.screen()).toMatch(/\[x\].*touch first[\s\S]*\[ \].*touch second/);
  terminal.type("1 2");
  await terminal.shows("[ ] touch first");
  terminal.type("");
  expect(await terminal.exitCode()).toBe(0);
  expect(Object.keys(remote.files())).toEqual(["second"]);
});
