import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { connectMcp, RUN, SKIP, serveOverHttp } from "../support/mcp.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal } from "../support/workspace.ts";

const clientInfo = { name: "test", version: "1" };
const params = { protocolVersion: "2025-06-18", capabilities: {}, clientInfo };
const INITIALIZE = { jsonrpc: "2.0", id: 1, method: "initialize", params };

function poster({ url, token }) {
  const usual = {
    authorization: `Bearer ${token}`,
    "content-type": "application/json",
    accept: "application/json, text/event-stream",
  };
  return (headers = {}, body: unknown = INITIALIZE) =>
    fetch(url, { method: "POST", headers: { ...usual, ...headers }, body: JSON.stringify(body) });
}

test.each(["1.x", "2.x"] as const)("over HTTP, each %s client gets its own form, once", async (kind) => {
  const { workspace, remote } = overLocal();
  remote.write({ "a/file": "", "b/file": "" });
  const http = await serveOverHttp(workspace);
  const forms = { a: [], b: [] };
  const remove = async (name, reply) => {
    const mcp = await connectMcp(workspace, {
      kind,
      http,
      elicit: ({ message }) => forms[name].push(message) && reply,
    });
    return (await mcp.call("run_remote_command", { command: `rm -r ${name}` })).isError;
  };
  expect(await Promise.all([remove("a", RUN), remove("b", SKIP)])).toEqual([false, true]);
  expect(forms).toEqual({ a: [expect.stringContaining("rm -r a")], b: [expect.stringContaining("rm -r b")] });
  expect(Object.keys(remote.files())).toEqual(["b/file"]);
});

test("a request needs the token, this machine's name, no foreign origin and a bounded size", async () => {
  const http = await serveOverHttp(overLocal().workspace);
  const post = poster(http);
  const statusOf = async (headers, body?) => (await post(headers, body)).status;
  expect(await statusOf({ origin: `http://localhost:${http.port}` })).toBe(200);
  for (const authorization of ["", "Bearer wrong", http.token]) expect(await statusOf({ authorization })).toBe(401);
  for (const headers of [{ host: "example.com" }, { origin: "http://example.com" }, { origin: "null" }]) {
    expect(await statusOf(headers)).toBe(403);
  }
  expect(await statusOf({ "mcp-session-id": "invented" })).toBe(404);
  expect(await statusOf({}, { jsonrpc: "2.0", id: 1, method: "tools/list" })).toBe(400);
  expect(await statusOf({}, { ...INITIALIZE, padding: "x".repeat(4 * 2 ** 20) })).toBe(413);
  expect(await statusOf({})).toBe(200);
  const listening = new RegExp(`(\\w+):${http.port.toString(16).padStart(4, "0")} 0+:0000 0A`, "i");
  expect(listening.exec(readFileSync("/proc/net/tcp", "utf8"))[1]).toBe("0100007F");
});

test("a chosen token is neither printed nor shown, and a signal ends the server with its commands", async () => {
  const { workspace, remote } = overLocal();
  const token = "a-chosen-token-of-some-length";
  const server = await serveOverHttp(workspace, { REMOTEBRIDGE_MCP_TOKEN: token });
  const mcp = await connectMcp(workspace, { http: { url: server.url, token } });
  const shown = await mcp.call("run_remote_command", { command: "printenv REMOTEBRIDGE_MCP_TOKEN" });
  expect(shown.text + server.stdout() + server.stderr()).not.toContain(token);
  expect((await workspace.cli(["mcp", "--http", `${server.port}`])).stderr).toContain("it is in use");
  expect((await workspace.cli(["mcp", "--http", "0"], { env: { REMOTEBRIDGE_MCP_TOKEN: "short" } })).code).toBe(2);

  mcp.call("run_remote_command", { command: "echo $$ > pid; sleep 600" }).catch(() => {});
  const pid = await waitFor(
    () => remote.has("pid") && remote.read("pid").trim(),
    () => "the command",
  );
  server.child.kill("SIGTERM");
  expect((await server.finished).code).toBe(0);
  await waitFor(
    async () =>
      !(await Bun.file(`/proc/${pid}/cmdline`)
        .text()
        .catch(() => "")),
    () => "the command's end",
  );
});
