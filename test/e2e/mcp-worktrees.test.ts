import { expect, test } from "bun:test";
import { Folder } from "../support/folder.ts";
import { connectMcp } from "../support/mcp.ts";
import { tool } from "../support/tools.ts";
import { overLocal } from "../support/workspace.ts";

/** A repository with a worktree in which app.js differs. The config has no `project_name`. */
function withWorktree(place: string, tracked: string[]) {
  const setup = overLocal();
  const { workspace, project } = setup;
  project.write({
    "app.js": "main",
    "remotebridge.yaml": project.read("remotebridge.yaml").replace(/project_name.*/, ""),
  });
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  for (const args of [
    ["init"],
    ["add", ...tracked],
    [...author, "commit", "-m", "first"],
    ["worktree", "add", place],
  ]) {
    expect(Bun.spawnSync([tool("git"), ...args], { cwd: project.root, env: workspace.env }).success).toBe(true);
  }
  const worktree = new Folder(project.path(place));
  worktree.write({ "app.js": "from the worktree" });
  return { ...setup, worktree };
}

test.each([
  ["2.x", ".claude/worktrees/feature", ["app.js"], false],
  ["1.x", ".claude/worktrees/feature", ["."], false],
  ["1.x", "../feature", ["app.js"], false],
  ["2.x", "../feature", ["."], true],
])("a %s client is followed into %s, with %j tracked and --config %p", async (kind, place, tracked, isTied) => {
  const { workspace, project, remote, worktree } = withWorktree(place, tracked);
  const roots = [project.root];
  const args = isTied ? ["--config", project.path("remotebridge.yaml")] : [];
  const mcp = await connectMcp(workspace, { kind, roots, args, env: { CLAUDE_PROJECT_DIR: project.root } });
  expect((await mcp.call("sync_to_remote")).text).toContain(`Project folder: ${project.root}\n`);
  expect(remote.files()).toEqual({ "app.js": "main" });
  roots[0] = worktree.root;
  expect((await mcp.call("list_targets")).text).toStartWith(`Project project, in ${worktree.root}\n`);
  expect(await mcp.call("deploy")).toEqual({
    isError: false,
    text: expect.stringContaining(`folder: ${worktree.root}\n`),
  });
  expect(remote.files()).toEqual({ "app.js": "from the worktree" });
});

test("a client without roots that starts the server in a worktree works there", async () => {
  const { workspace, remote, worktree } = withWorktree(".claude/worktrees/feature", ["app.js"]);
  await (await connectMcp(workspace, { cwd: worktree.root })).call("sync_to_remote");
  expect(remote.files()).toEqual({ "app.js": "from the worktree" });
});

test("a client that tells of changes is asked for its roots only then, and before files are sent", async () => {
  const { workspace, project, target } = overLocal();
  const other = new Folder(workspace.folder.path("other"));
  other.write({
    "remotebridge.yaml": JSON.stringify({ targets: { staging: { ...target, env: { WHERE: "other" } } } }),
  });
  const roots = [project.root];
  const mcp = await connectMcp(workspace, { kind: "1.x", roots, env: { CLAUDE_PROJECT_DIR: project.root } });
  const where = async () => (await mcp.call("run_remote_command", { command: "echo in $WHERE" })).text;
  expect([await where(), await where(), mcp.timesAskedForRoots()]).toEqual(["in\nExit code: 0", "in\nExit code: 0", 1]);
  roots[0] = other.root;
  await mcp.tellOfRoots();
  expect([await where(), mcp.timesAskedForRoots()]).toEqual(["in other\nExit code: 0", 2]);
});

const AGENTS = {
  ".mcp.json": "key",
  "web/.Cursor/mcp.json": "key",
  ".gemini/settings.json": "key",
  ".claude/worktrees/a/app.js": "copy",
  ".claude/worktrees/b/app.js": "copy",
};
const OTHERS = { "app.js": "", "mcp.json": "", ".gemini/notes.md": "", "src/worktrees/list.js": "" };

test.each([
  [[], []],
  [["*", "*.json", ".claude/", ".gemini/"], []],
  [
    [".mcp.json", ".claude/worktrees/a/"],
    [".mcp.json", ".claude/worktrees/a/app.js"],
  ],
])("with include %j, a sync sends of an agent's files only %j", async (include, sent) => {
  const { workspace, project, remote } = overLocal({ include, exclude: ["!.mcp.json"] });
  project.write({ ...AGENTS, ...OTHERS });
  await workspace.cli(["sync"]);
  expect(Object.keys(remote.files()).sort()).toEqual([...Object.keys(OTHERS), ...sent].sort());
});

test("an agent's files that were sent before stay on the server, and are named once", async () => {
  const { workspace, project, remote, target } = overLocal({ include: [".mcp.json", ".claude/worktrees/"] });
  project.write({ ...AGENTS, "app.js": "" });
  await workspace.cli(["deploy"]);
  workspace.configure({ staging: { ...target, include: [] } });
  const { code, stderr } = await workspace.cli(["deploy"]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/still has these: \.claude\/worktrees, \.mcp\.json\n/)]);
  expect(remote.read(".mcp.json")).toBe("key");
  expect((await workspace.cli(["deploy"])).stderr).not.toContain(".mcp.json");
});
