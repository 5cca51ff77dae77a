import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import schema from "../../remotebridge.schema.json";
import { BINARY } from "../../scripts/compile.ts";
import { Folder } from "../support/folder.ts";
import { ASKED_CALL, fixedMachine, publicInterface, restoreState } from "../support/releases.ts";
import { openTerminal } from "../support/terminal.ts";

const releases = Object.entries(new Folder(join(import.meta.dir, "../fixtures/releases")).files());

describe.each(releases)("%s", (_, text) => {
  const { state, offered } = JSON.parse(text);

  async function restored() {
    const machine = await fixedMachine(BINARY);
    restoreState(machine, state);
    return machine;
  }

  test("every command, flag, key, JSON field, exit code and MCP argument is still there", async () => {
    const { mcpRequired, ...now } = await publicInterface(await fixedMachine(BINARY), schema);
    for (const [kind, names] of Object.entries(now)) {
      expect({ kind, gone: offered[kind].filter((name) => !names.includes(name)) }).toEqual({ kind, gone: [] });
    }
    for (const [tool, required] of Object.entries(offered.mcpRequired)) {
      expect(required).toEqual(expect.arrayContaining(mcpRequired[tool]));
    }
  });

  test("its ledger opens, and rolls back to the first of two deploys", async () => {
    const { folder, json } = await restored();
    expect(json(["status"]).deploy.id).toMatch(/^[0-9a-f]{8}$/);
    expect(json(["rollback"])).toMatchObject({ ok: true, restored: ["page"], removed: ["two.txt"] });
    expect([folder.read("server/served"), folder.has("server/two.txt")]).toEqual(["one", false]);
  });

  test("a deploy on top of its ledger sends only what changed, and can be taken back", async () => {
    const { folder, json } = await restored();
    folder.remove("project/one.txt");
    expect(json(["deploy"]).sync).toMatchObject({ sent: ["two.txt"], removed: ["one.txt"] });
    expect(json(["rollback"]).ok).toBe(true);
    expect([folder.read("server/one.txt"), folder.read("server/two.txt")]).toEqual(["one", "two"]);
  });

  test("its apply is undone, and its last answer applied again", async () => {
    const { folder, cli } = await restored();
    expect([cli(["undo"]).code, folder.read("project/two.txt")]).toEqual([0, "two"]);
    expect([cli(["apply", "--last", "--local"]).code, folder.read("project/two.txt")]).toEqual([0, "edited\n"]);
  });

  test("its job, named shell and audit log are read and added to", async () => {
    const { folder, cli, json } = await restored();
    const [job] = json(["jobs"]).jobs;
    expect([job.exit_code, cli(["jobs", "logs", job.id]).stdout]).toEqual([3, "from the job\n"]);
    const { stdout } = cli(["run", "--shell", "work", 'echo "$STAGE $PWD"']);
    expect(stdout).toBe(`kept ${folder.path("server/scratch")}\n`);
    expect(cli(["audit"]).stdout).toMatch(/cp page served[\s\S]*from the job[\s\S]*\$STAGE/);
  });

  test("its waiting request is approved, and lets that call through", async () => {
    const { folder, mcp } = await restored();
    const { path, text } = state.find((entry) => /approvals\/.*json$/.test(entry.path));
    // A request runs out after minutes.
    folder.write({ [path]: JSON.stringify({ ...JSON.parse(text), time: Date.now() }) });
    const env = { HOME: folder.path("home"), PATH: process.env.PATH, LANG: "C.UTF-8" };
    const workspace = { folder, env, project: new Folder(folder.path("project")) };
    const terminal = openTerminal(workspace, `remote-bridge approve ${/(\w+)\.json$/.exec(path)[1]}`);
    await terminal.shows("rm -rf scratch");
    terminal.type("y");
    expect(await terminal.exitCode()).toBe(0);
    expect((await mcp("tools/call", ASKED_CALL)).isError).toBe(false);
    expect(folder.has("server/scratch")).toBe(false);
  });
});
