import { expect, test } from "bun:test";
import { readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/compile.ts";
import { overLocal } from "../support/workspace.ts";
import { runWithClient } from "./support/ai-clients.ts";

/** Each client with its own questions turned off, so that a refusal is ours, and how it names our tools. */
const CLIENTS = {
  "claude-code": {
    line: "claude -p Look --allowedTools mcp__remote-bridge",
    named: (tool) => ({ tool: `mcp__remote-bridge__${tool}` }),
  },
  codex: {
    line: `codex exec Look -c 'mcp_servers.remote-bridge.default_tools_approval_mode="approve"'`,
    named: (tool) => ({ tool, namespace: "mcp__remote_bridge" }),
  },
  gemini: {
    line: "gemini -p Look --approval-mode yolo",
    named: (tool) => ({ tool: `mcp_remote-bridge_${tool}` }),
    /** The variable that moves its settings, and the folder that it then reads them from. */
    moved: ["GEMINI_CLI_HOME", ".gemini"],
  },
  opencode: { line: "opencode run Look", named: (tool) => ({ tool: `remote-bridge_${tool}` }) },
};

test.each(Object.entries(CLIENTS))(
  "%s loads the installed entry and skill, completes a call and meets a refusal",
  async (name, { line, named, moved }) => {
    // The client has a network of its own, from which no sshd can be reached.
    const { workspace, project, remote } = overLocal();
    const { folder, home } = workspace;
    project.write({ "a.txt": "copied\n" });
    remote.write({ "greeting.txt": "hello from the server\n" });
    Bun.spawnSync(["git", "init", "-q"], { cwd: project.root, env: workspace.env });
    const env = { SSH_AUTH_SOCK: folder.path("agent.socket"), ...(moved && { [moved[0]]: folder.path("moved") }) };
    const prepare = async () => {
      if (moved) renameSync(home.path(moved[1]), folder.write({ "moved/keep": "" }).path(`moved/${moved[1]}`));
      for (const what of ["mcp", "skill"]) expect((await workspace.cli([what, "install", name], { env })).code).toBe(0);
    };
    const turns = [
      { ...named("run_remote_command"), args: { command: "cat greeting.txt; printenv SSH_AUTH_SOCK" } },
      { ...named("copy_file"), args: { source: "a.txt", destination: "staging:" } },
      // Were it to run, it would find nothing to remove.
      { ...named("run_remote_command"), args: { command: "rm -r missing" } },
      { text: "That needs your yes." },
    ];
    const { code, stdout, stderr, requests } = await runWithClient(workspace, line, turns, { env, prepare });
    expect({ code, stdout, stderr }).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("That needs your yes."),
    });

    const [first, afterRun, afterCopy, afterRefusal] = requests;
    const skill = readFileSync(join(ROOT, "skills/remote-bridge/SKILL.md"), "utf8");
    // Codex lists a skill by its file, and the others by its description.
    expect(first).toContain(
      name === "codex" ? "remote-bridge/SKILL.md" : /^description: \W*([\w ,]{20})/m.exec(skill)[1],
    );
    expect(afterRun).toContain("hello from the server");
    expect(afterRun).toContain(env.SSH_AUTH_SOCK);
    expect([afterCopy.includes("Copied 1 file"), remote.read("a.txt")]).toEqual([true, "copied\n"]);
    expect(afterRefusal).toMatch(/Refused `rm -r missing`.*remote-bridge approve [0-9a-f]{8}/);
    expect(workspace.auditRecords.at(-1)).toMatchObject({ event: "refused", source: "mcp", command: "rm -r missing" });
  },
);
