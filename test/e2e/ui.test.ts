import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { afterTest } from "../support/cleanup.ts";
import { connectMcp } from "../support/mcp.ts";
import { openTerminal } from "../support/terminal.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal, type Workspace } from "../support/workspace.ts";

async function startUi(workspace: Workspace) {
  const ui = workspace.start(["ui", "--json"]);
  await ui.shows("token=");
  const url = new URL(JSON.parse(ui.stdout()).url);
  const socket = (search = url.search, headers: object = { origin: url.origin }) =>
    new Promise<WebSocket | undefined>((resolve) => {
      const opened = new WebSocket(`ws://${url.host}/socket${search}`, { headers });
      afterTest(() => opened.close());
      opened.onopen = () => resolve(opened);
      opened.onerror = () => resolve(undefined);
    });
  return { url, socket };
}

/** Makes calls as the page does. */
async function asPage(workspace: Workspace) {
  const { url, socket } = await startUi(workspace);
  const opened = (await socket()) as WebSocket;
  const messages = [];
  opened.onmessage = ({ data }) => messages.push(JSON.parse(data));
  let lastId = 0;
  const call = (name: string, value: object = {}) => {
    const id = ++lastId;
    opened.send(JSON.stringify({ id, type: "call", name, value }));
    return (type: string, wanted = (_message) => true) =>
      waitFor(
        () => messages.findLast((message) => message.id === id && message.type === type && wanted(message)),
        () => `${type} in ${JSON.stringify(messages)}`,
      );
  };
  return { url, call, opened };
}

test("every request and websocket needs the token, our Host and our Origin, on loopback", async () => {
  const { workspace } = overLocal();
  const { url, socket } = await startUi(workspace);
  const status = async (path: string, headers = {}) => (await fetch(url.origin + path, { headers })).status;
  for (const path of ["/", "/page.js", "/page.css", "/icon.svg", "/socket"]) {
    expect([await status(path), await status(`${path}?token=wrong`), await status(`${path}?ticket=`)]).toEqual([
      401, 401, 401,
    ]);
    expect(await status(path + url.search, { host: `other.example:${url.port}` })).toBe(403);
    for (const origin of ["http://other.example", "http://127.0.0.1:1", "null"]) {
      expect(await status(path + url.search, { origin })).toBe(403);
    }
  }
  expect(await socket("")).toBeUndefined();
  expect(await socket(url.search, { origin: "http://other.example" })).toBeUndefined();
  expect(await socket(url.search, {})).toBeUndefined();
  expect(await socket()).toBeDefined();

  const policy = (await fetch(url)).headers.get("content-security-policy");
  expect(policy).toStartWith("default-src 'none'; script-src 'self';");
  expect(policy).not.toContain("unsafe");
  const port = Number(url.port).toString(16).toUpperCase().padStart(4, "0");
  expect(readFileSync("/proc/net/tcp", "utf8")).toContain(`0100007F:${port} 00000000:0000 0A`);
  expect(await workspace.cli(["ui", "--port", url.port])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("in use"),
  });
});

test("the browser is started with an address that works once", async () => {
  const { workspace } = overLocal();
  workspace.home.write({ "bin/xdg-open": '#!/bin/sh\necho "$1" > ~/opened\n' });
  openTerminal(workspace, "chmod +x ~/bin/xdg-open; PATH=~/bin:$PATH remote-bridge ui");
  const address = await waitFor(() => workspace.home.has("opened") && workspace.home.read("opened").trim());
  expect(address).not.toContain("token");
  expect([(await fetch(address)).status, (await fetch(address)).status]).toEqual([200, 401]);
});

test("an approval covers what was shown, once, and the token reaches no MCP result", async () => {
  const { workspace, remote } = overLocal({ require_confirmation: true });
  const { url, call } = await asPage(workspace);
  const mcp = await connectMcp(workspace);
  const watched = call("watch");
  const run = () => mcp.call("run_remote_command", { command: "echo x >> ran" });
  expect((await run()).text).toContain("remote-bridge ui");
  const [{ id, seen }] = (await watched("event", ({ value }) => value.approvals.length > 0)).value.approvals;
  expect((await call("answer", { id, seen: "other", yes: true })("error")).failure.message).toContain("changed");
  expect((await run()).isError).toBe(true);
  await call("answer", { id, seen, yes: true })("result");
  expect([(await run()).isError, (await run()).isError]).toEqual([false, true]);
  expect(remote.read("ran")).toBe("x\n");

  const token = url.searchParams.get("token");
  remote.write({ "notes.txt": `see ${url}\nor ${token}\n` });
  const { text } = await mcp.call("read_remote_file", { path: "notes.txt" });
  expect(text).toContain("REDACTED");
  expect(text).not.toContain(token);
  expect((await call("constructor")("error")).failure.code).toBe("usage");
});

test("a rollback needs its yes, and a failed deploy's steps are there to see", async () => {
  const { workspace, project, remote, target } = overLocal({ restart_cmd: "grep -qv broken app.js" });
  const deploy = (version: string) => {
    project.write({ "app.js": version });
    return workspace.json(["deploy"]);
  };
  const { id } = (await deploy("one")).json;
  await deploy("two");
  await deploy("broken");
  const { call, opened } = await asPage(workspace);
  const [{ progress }] = (await call("watch")("event")).value.targets;
  expect(progress).toMatchObject({ operation: "deploy", state: "failed" });
  expect(progress.steps).toContainEqual(expect.objectContaining({ name: "grep -qv broken app.js", state: "failed" }));

  const question = await call("rollback", { target: "staging", to: id })("question");
  opened.send(JSON.stringify({ id: question.id, type: "cancel" }));
  await waitFor(() => workspace.auditRecords.some(({ event, source }) => event === "refused" && source === "ui"));
  workspace.configure({ staging: { ...target, mode: "readonly" } });
  expect((await call("rollback", { target: "staging", to: id })("error")).failure.code).toBe("not_allowed");
  expect(remote.read("app.js")).toBe("broken");
});
