import { expect, test } from "bun:test";
import { answerOnTerminal, connectMcp, RUN, SKIP } from "../support/mcp.ts";
import { overSsh } from "../support/workspace.ts";

test.each(["1.x", "2.x", "raw"] as const)("a %s client fails, reads the logs, fixes and deploys", async (kind) => {
  const { workspace, project, remote } = await overSsh({ restart_cmd: "sh start.sh", logs: ["app.log"] });
  const forms = [];
  let reply = RUN;
  const elicit = (form) => forms.push(form) && reply;
  const mcp = await connectMcp(workspace, { kind, elicit });

  project.write({ "start.sh": "echo 'FATAL: no database' >> app.log; echo 'cannot start' >&2; exit 3\n" });
  const failed = await mcp.call("deploy");
  expect(failed.isError).toBe(true);
  expect(failed.text).toMatch(/cannot start[\s\S]*FATAL: no database[\s\S]*exited with 3[\s\S]*Next step:/);
  expect((await mcp.call("fetch_logs", { lines: 5 })).text).toContain("FATAL: no database");

  project.write({ "start.sh": "echo listening >> app.log\n" });
  expect(await mcp.call("deploy")).toMatchObject({ isError: false, text: expect.stringContaining("Sent 1 file") });
  expect(remote.read("app.log")).toEndWith("listening\n");
  expect(forms).toEqual([]);

  const command = "rm -rf scratch";
  remote.write({ "scratch/file": "" });
  if (kind !== "raw") {
    expect((await mcp.call("run_remote_command", { command })).isError).toBe(false);
    expect(forms[0].message).toMatch(/On staging \(deploy@127.0.0.1:.*\):\nWhy ask: .*delete.*\n {2}rm -rf scratch/);
    expect(remote.has("scratch")).toBe(false);
    remote.write({ "scratch/file": "" });
  }

  reply = SKIP;
  const declined = await mcp.call("run_remote_command", { command });
  expect(declined.isError).toBe(true);
  expect((await answerOnTerminal(workspace, declined, "n")).code).toBe(77);
  const waiting = await mcp.call("run_remote_command", { command });
  expect(remote.has("scratch")).toBe(true);

  const { code, screen } = await answerOnTerminal(workspace, waiting);
  expect(code).toBe(0);
  expect(screen).toMatch(/On staging .*\n {2}rm -rf scratch\nWhy ask: .*delete/);
  expect(remote.has("scratch")).toBe(true);
  expect((await mcp.call("run_remote_command", { command })).isError).toBe(false);
  expect(remote.has("scratch")).toBe(false);
  expect((await mcp.call("run_remote_command", { command })).isError).toBe(true);

  const exits = [...workspace.auditLog.matchAll(/exit=(\S+) cmd=rm -rf scratch/g)].map(([, exit]) => exit);
  expect(exits).toEqual([...(kind === "raw" ? [] : ["0"]), "-1", "-1", "0", "-1"]);
  expect(workspace.home.read(".remote-bridge-audit.log.jsonl")).toContain('"source":"mcp"');
});
