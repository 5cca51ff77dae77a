import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/compile.ts";
import { webApp, webServers } from "../support/web-app.ts";
import { runWithClient } from "./support/ai-clients.ts";

const [OLD, NEW] = ['"Hello"', '"Hello, shop"'];
const DONE = { text: "The page now greets the shop." };
const TASK = '"Greet the shop"';
const PIPE = " | remote-bridge apply --deploy";

/** Each client's line in the README, the same without the right to edit, and the model's turns. */
const CLIENTS = {
  claude: {
    line: `claude -p ${TASK} --permission-mode acceptEdits --output-format stream-json --verbose`,
    denied: `claude -p ${TASK} --output-format stream-json --verbose`,
    turns: (file_path) => [
      { tool: "Read", args: { file_path } },
      { tool: "Edit", args: { file_path, old_string: OLD, new_string: NEW } },
    ],
  },
  codex: {
    line: `codex exec ${TASK} --sandbox workspace-write --json`,
    turns: () => {
      const patch = `*** Begin Patch\n*** Update File: app.js\n@@\n-    response.end(${OLD});\n+    response.end(${NEW});\n*** End Patch`;
      return [{ tool: "exec_command", args: { cmd: `apply_patch <<'EOF'\n${patch}\nEOF` } }];
    },
  },
  gemini: {
    line: `gemini -p ${TASK} --approval-mode auto_edit -o stream-json`,
    denied: `gemini -p ${TASK} -o stream-json`,
    turns: (file_path) => [{ tool: "write_file", args: { file_path, content: webApp("Hello, shop") } }],
  },
  opencode: {
    line: `opencode run ${TASK} --format json`,
    turns: (filePath) => [
      { tool: "read", args: { filePath } },
      { tool: "edit", args: { filePath, oldString: OLD, newString: NEW } },
    ],
  },
};

/** With RECORD=1, what the client printed becomes the fixture that `npm test` replays. */
async function pipe(name, kind, line) {
  const { workspace, project, pages } = await webServers(1);
  project.write({ "app.js": webApp("Hello") });
  Bun.spawnSync(["git", "init", "-q"], { cwd: project.root, env: workspace.env });
  expect((await workspace.cli(["deploy"])).code).toBe(0);
  const turns = [...CLIENTS[name].turns(project.path("app.js")), DONE];
  const { code, stderr } = await runWithClient(workspace, `${line} | tee ../printed${PIPE}`, turns);
  if (process.env.RECORD) {
    const printed = workspace.folder.read("printed").replaceAll(workspace.folder.root, "/home/user");
    const scrubbed = printed.replace(/-tmp-[\w-]+-project/g, "-home-user-project").replaceAll("/tmp/", "/run/");
    writeFileSync(join(ROOT, `test/fixtures/ai-clients/${name}-${kind}.jsonl`), scrubbed);
  }
  return { code, stderr, pages: await pages() };
}

const clients = Object.entries(CLIENTS);

test.each(clients)("%s edits a file, and the README's line serves the change", async (name, { line }) => {
  expect(readFileSync(join(ROOT, "README.md"), "utf8")).toContain(line + PIPE);
  expect(await pipe(name, "edit", line)).toMatchObject({ code: 0, pages: ["Hello, shop"] });
});

test.each(clients.filter(([, { denied }]) => denied))("%s, when it may not edit, fails", async (name, { denied }) => {
  expect(await pipe(name, "denied", denied)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not allowed to write"),
    pages: ["Hello"],
  });
});
