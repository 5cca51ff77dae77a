import { expect, test } from "bun:test";
import { connectMcp, nextJobCall, RUN, rawServer } from "../support/mcp.ts";
import { isRunning } from "../support/processes.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

const env = { REMOTEBRIDGE_MCP_TIME_LIMIT: "1" };
/** Scripts that the tests steer by creating files. */
const SCRIPTS = {
  "slow.sh": "echo $$ > pid; echo begun; until [ -f go ]; do sleep 0.05; done; echo ended; exit $(cat go)\n",
};
const pidOf = (remote) => waitFor(() => remote.has("pid") && Number(remote.read("pid")));

/** Follows the `job` calls that the results spell out, and gives all their texts. */
async function follow(mcp, first, isEnough = ({ text }) => !text.includes("call job_status with")) {
  const results = [first];
  while (!isEnough(results.at(-1))) results.push(await mcp.call("job", nextJobCall(results.at(-1))));
  return { last: results.at(-1), all: results.map(({ text }) => text).join("\n") };
}

test.each(["1.x", "2.x"] as const)("a %s client gets progress, overlaps calls, and cancels one", async (kind) => {
  const { workspace, remote } = await overSsh();
  remote.write({ "talk.sh": "echo $$ > pid; echo API_TOKEN=s3cr3t-Value-98765; sleep 600" });
  const mcp = await connectMcp(workspace, { kind });
  const cancel = new AbortController();
  const progress = [];
  const options = { signal: cancel.signal, onprogress: ({ message }) => progress.push(message) };
  const call = mcp.call("run_remote_command", { command: "sh talk.sh" }, options).catch(() => "cancelled");
  await waitFor(() => progress.some((message) => message.startsWith("API_TOKEN=[REDACTED")));
  expect((await mcp.call("run_remote_command", { command: "echo meanwhile" })).text).toStartWith("meanwhile");
  const pid = await pidOf(remote);
  expect(isRunning(pid)).toBe(true);
  cancel.abort();
  expect(await call).toBe("cancelled");
  await waitFor(() => !isRunning(pid));
});

test.each(["stdin", "SIGTERM"])("on %s the server exits, ending what is attached but not the jobs", async (how) => {
  const { workspace, remote } = await overSsh();
  remote.write({ ...SCRIPTS, "job/slow.sh": SCRIPTS["slow.sh"] });
  const server = rawServer(workspace);
  await server.initialize();
  const command = "sh slow.sh";
  await server.request("tools/call", {
    name: "run_remote_command",
    arguments: { command, cwd: "job", background: true },
  });
  server.send({ id: "attached", method: "tools/call", params: { name: "run_remote_command", arguments: { command } } });
  const pid = await pidOf(remote);
  const jobPid = await waitFor(() => remote.has("job/pid") && Number(remote.read("job/pid")));
  if (how === "stdin") server.child.stdin.end();
  else server.child.kill("SIGTERM");
  expect((await server.finished).code).toBe(0);
  await waitFor(() => !isRunning(pid));
  expect(isRunning(jobPid)).toBe(true);
});

test("a command near the time limit goes on as a job, whose output comes once", async () => {
  const { workspace, remote } = await overSsh({ logs: ["app.log"] });
  remote.write({ ...SCRIPTS, "app.log": "the cause\n" });
  const first = await connectMcp(workspace, { env });
  const started = await first.call("run_remote_command", { command: "sh slow.sh" });
  expect(started).toEqual({ isError: false, text: expect.stringContaining("Still running") });
  const begun = await follow(first, started, ({ text }) => text.includes("begun"));
  await first.close();

  const mcp = await connectMcp(workspace, { env });
  const waited = await mcp.call("job", nextJobCall(begun.last));
  expect(waited.text).toMatch(/^\(no new output\)\nJob \w+ is running/);
  remote.write({ go: "5" });
  const { last, all } = await follow(mcp, waited);
  expect(all).toContain("ended");
  expect(all).not.toContain("begun");
  expect(last).toEqual({ isError: true, text: expect.stringMatching(/the cause[\s\S]*exited with 5/) });
});

test("a background job is listed, takes judged input, and is stopped", async () => {
  const { workspace, remote } = await overSsh();
  remote.write({ "scratch/file": "" });
  const mcp = await connectMcp(workspace, {
    env,
    elicit: ({ message }) => (message.includes("rm -rf") ? { action: "cancel" } : RUN),
  });
  const { id } = nextJobCall(await mcp.call("run_remote_command", { command: "sh", background: true }));
  const logs = (more = {}) => mcp.call("job", { action: "logs", id, ...more });
  expect((await mcp.call("job", { action: "list" })).text).toMatch(new RegExp(`^${id} is running .*: sh$`));
  expect((await mcp.call("job", { action: "send", id, input: "rm -rf scratch" })).text).toContain(
    "remote-bridge approve",
  );
  await mcp.call("job", { action: "send", id, input: "echo one; echo API_TOKEN=s3cr3t-Value-98765" });
  await waitFor(async () => (await logs()).text.startsWith("one\nAPI_TOKEN=[REDACTED"));
  expect((await logs({ cursor: 16 })).text).toStartWith("API_TOKEN=[REDACTED");
  expect((await logs({ grep: "^o" })).text).toStartWith("one\nJob");
  expect((await mcp.call("job", { action: "stop", id })).text).toBe(`Job ${id} was stopped.`);
  expect(remote.has("scratch")).toBe(true);
  expect((await mcp.call("job", { action: "wait" })).text).toContain("needs the job's id");
  expect((await mcp.call("job", { action: "wait", id: "mcp-gone" })).text).toContain("end with the MCP server");
});

test("a named shell remembers, and a timeout stops the command", async () => {
  const { workspace, remote } = await overSsh();
  remote.write({ "src/file": "" });
  const mcp = await connectMcp(workspace);
  await mcp.call("run_remote_command", { command: "cd src && export STAGE=two", shell: "work" });
  expect((await mcp.call("run_remote_command", { command: "ls; echo $STAGE", shell: "work" })).text).toStartWith(
    "file\ntwo",
  );
  expect((await mcp.call("run_remote_command", { command: "ls" })).text).toStartWith("src");
  const stopped = await mcp.call("run_remote_command", { command: "sleep 600", timeout: 0.2 });
  expect(stopped).toEqual({ isError: true, text: expect.stringContaining("timed out") });
});

test.each(["0", "3"])("a deploy outlasts the time limit, and the job tool reports its exit with %s", async (code) => {
  const { workspace, project, remote } = overLocal({ before_restart: ["sh slow.sh"], restart_cmd: "touch restarted" });
  project.write(SCRIPTS);
  const mcp = await connectMcp(workspace, { env });
  const started = await mcp.call("deploy");
  expect(started).toEqual({ isError: false, text: expect.stringContaining("deploy is still running") });
  const begun = await follow(mcp, started, ({ text }) => /^begun$/m.test(text));
  expect((await mcp.call("job", { action: "list" })).text).toContain(`${nextJobCall(started).id} running: deploy`);
  remote.write({ go: code });
  const { last, all } = await follow(mcp, begun.last);
  expect(all.match(/^(begun|ended)$/gm)).toEqual(["begun", "ended"]);
  expect([last.isError, remote.has("restarted")]).toEqual([code !== "0", code === "0"]);
  expect(all).toContain(code === "0" ? "Deployed to staging" : "exited with 3");
});

test.each(["stopped", "left"])("a deploy that is %s ends its step, and does not block the next", async (how) => {
  const { workspace, project, remote } = overLocal({ before_restart: ["sh slow.sh"], restart_cmd: "touch restarted" });
  project.write(SCRIPTS);
  const mcp = await connectMcp(workspace, { env });
  const { id } = nextJobCall(await mcp.call("deploy"));
  const pid = await pidOf(remote);
  if (how === "stopped") await mcp.call("job", { action: "stop", id });
  else await mcp.close();
  await waitFor(() => !isRunning(pid));
  expect(remote.has("restarted")).toBe(false);
  remote.write({ go: "0" });
  await waitFor(async () => (await workspace.cli(["deploy"])).code === 0);
});

test("a time limit that is no duration is an error at the start", async () => {
  const { code, stdout, stderr } = await overLocal().workspace.cli(["mcp"], {
    env: { REMOTEBRIDGE_MCP_TIME_LIMIT: "soon" },
  });
  expect([code, stdout, stderr]).toEqual([
    2,
    "",
    expect.stringContaining("REMOTEBRIDGE_MCP_TIME_LIMIT takes a duration"),
  ]);
});
