import { describe, expect, test } from "bun:test";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { afterTest } from "../support/cleanup.ts";
import { SSH_TRANSPORTS } from "../support/connecting.ts";
import { overLink } from "../support/link.ts";
import { seeded } from "../support/random.ts";
import { SERVER_USER, startSshd } from "../support/sshd.ts";
import { tool } from "../support/tools.ts";
import { freePort, waitFor } from "../support/wait.ts";
import { overLocal, overSsh, type Workspace } from "../support/workspace.ts";

/** Answers only once the client has finished sending, which takes a tunnel that passes on a half close. */
async function echoServer(port = 0) {
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const chunks = [];
    socket.on("error", () => {});
    socket.on("data", (chunk) => chunks.push(chunk)).on("end", () => socket.end(Buffer.concat(chunks)));
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  afterTest(() => void server.close());
  return server.address().port;
}

function exchange(port: number, payload: Buffer | string) {
  return new Promise<Buffer>((resolve) => {
    const chunks = [];
    const socket = connect({ port, host: "127.0.0.1", allowHalfOpen: true }, () => socket.end(payload));
    socket.on("error", () => {}).on("data", (chunk) => chunks.push(chunk));
    socket.on("close", () => resolve(Buffer.concat(chunks)));
  });
}

async function openTunnel(workspace: Workspace, remotePort: number) {
  const call = workspace.start(["tunnel", `0:127.0.0.1:${remotePort}`, "--json"]);
  await call.shows('"forwards"');
  return { call, port: JSON.parse(call.stdout()).forwards[0].local_port };
}

test("a tunnel carries many connections, listens on loopback alone, and is audited", async () => {
  const { workspace } = await overSsh();
  const { call, port } = await openTunnel(workspace, await echoServer());
  const payloads = Array.from({ length: 15 }, (_, index) => seeded(index).bytes(index === 0 ? 3_000_000 : 20_000));
  const replies = await Promise.all(payloads.map((payload) => exchange(port, payload)));
  expect(replies.map((reply, index) => reply.equals(payloads[index]))).not.toContain(false);
  const hexPort = port.toString(16).toUpperCase().padStart(4, "0");
  expect(readFileSync("/proc/net/tcp", "utf8")).toContain(`0100007F:${hexPort} 00000000:0000 0A`);
  call.child.kill("SIGINT");
  expect((await call.finished).code).toBe(130);
  expect(workspace.home.read(".remote-bridge-audit.log.jsonl")).toContain('"operation":"tunnel"');
});

test("a tunnel outlasts an app that is down and a restart of sshd", async () => {
  const { workspace, server } = await overSsh();
  const appPort = freePort();
  const { call, port } = await openTunnel(workspace, appPort);
  expect(await exchange(port, "early")).toHaveLength(0);
  await call.shows(`-> 127.0.0.1:${appPort}: `);
  expect(call.stderr()).not.toContain("Reconnecting");
  await echoServer(appPort);
  expect(`${await exchange(port, "one")}`).toBe("one");
  await server.stop();
  const waiting = exchange(port, "two");
  await call.shows("Reconnecting");
  await server.start();
  expect(`${await waiting}`).toBe("two");
});

test("a tunnel goes through a jump host", async () => {
  const { workspace, target } = await overSsh();
  const jump = await startSshd();
  workspace.targetOn(jump);
  workspace.home.write({
    ".ssh/config": `Host bastion\n HostName 127.0.0.1\n Port ${jump.port}\n User ${SERVER_USER}\n IdentityFile ${jump.clientKey}
Host inner\n HostName 127.0.0.1\n ProxyJump bastion\n`,
  });
  workspace.configure({ staging: { ...target, host: "inner" } });
  const { port } = await openTunnel(workspace, await echoServer());
  expect(`${await exchange(port, "hello")}`).toBe("hello");
  await waitFor(() => jump.log.includes("Accepted publickey"));
});

test("a port in use, a bad form and a guarded target are each named", async () => {
  const { workspace, target } = overLocal();
  const taken = await echoServer();
  const { code, stderr } = await workspace.cli(["tunnel", `${taken}`]);
  expect(code).toBe(1);
  expect(stderr).toContain(`port ${taken} is already in use`);
  for (const form of ["web", "0", "70000:localhost:1", "0.0.0.0:1:localhost:1", "1:-oProxyCommand=x:1"]) {
    expect((await workspace.cli(["tunnel", form])).code).toBe(2);
  }
  for (const args of [[], ["--socks", "0.0.0.0:1080"], ["--reverse", "0.0.0.0:1:localhost:1"]]) {
    expect((await workspace.cli(["tunnel", ...args])).code).toBe(2);
  }
  for (const settings of [{ mode: "readonly" }, { require_confirmation: true }]) {
    workspace.configure({ staging: { ...target, ...settings } });
    for (const args of [[`0:${taken}`], ["--socks", "0"], ["--reverse", `0:${taken}`]]) {
      expect((await workspace.cli(["tunnel", ...args])).code).toBe(77);
    }
  }
});

const isListening = (port: number) =>
  readFileSync("/proc/net/tcp", "utf8").includes(
    `0100007F:${port.toString(16).toUpperCase().padStart(4, "0")} 00000000:0000 0A`,
  );

describe.each(SSH_TRANSPORTS)("%s", (transport) => {
  test("a reverse tunnel listens on the server's loopback, comes back after a cut, and ends with the call", async () => {
    const { workspace, link } = await overLink({}, { transport });
    const appPort = freePort();
    const call = workspace.start(["tunnel", "--reverse", `0:127.0.0.1:${appPort}`, "--json"]);
    await call.shows('"reverse"');
    const [{ remote_port: port }] = JSON.parse(call.stdout()).reverse;
    expect(isListening(port)).toBe(true);
    expect(await exchange(port, "early")).toHaveLength(0);
    await call.shows(`this machine's 127.0.0.1:${appPort}: `);
    await echoServer(appPort);
    const payload = seeded(1).bytes(3_000_000);
    expect((await exchange(port, payload)).equals(payload)).toBe(true);
    await link.cut();
    await call.shows("Connected again");
    expect(`${await exchange(port, "again")}`).toBe("again");
    call.child.kill("SIGKILL");
    await waitFor(() => !isListening(port));
  });

  test("a reverse port that is taken, or that the server would make public, is refused", async () => {
    const { workspace } = await overSsh({ transport }, { config: ["GatewayPorts yes", "AddressFamily inet"] });
    const taken = await echoServer();
    expect((await workspace.json(["tunnel", "--reverse", `${taken}`])).json.error.code).toBe("listen_failed");
    expect((await workspace.json(["tunnel", "--reverse", `0:${taken}`])).json.error.code).toBe("listen_public");
  });
});

test("curl gets through the SOCKS port in each version, and hears of an address that is down", async () => {
  const { workspace } = await overSsh();
  const app = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response("hello") });
  afterTest(() => app.stop(true));
  const call = workspace.start(["tunnel", "--socks", "0", "--json"]);
  await call.shows('"socks"');
  const [{ local_port: port }] = JSON.parse(call.stdout()).socks;
  expect(isListening(port)).toBe(true);
  const curl = (flag, url) => Bun.spawn([tool("curl"), "-s", flag, `127.0.0.1:${port}`, url], { env: {} });
  for (const flag of ["--socks4", "--socks4a", "--socks5", "--socks5-hostname"]) {
    const host = /4a|hostname/.test(flag) ? "localhost" : "127.0.0.1";
    expect(await curl(flag, `http://${host}:${app.port}`).stdout.text()).toBe("hello");
  }
  expect(await curl("--socks5", `http://127.0.0.1:${freePort()}`).exited).toBe(97);

  const echo = await echoServer();
  const request = Buffer.of(5, 1, 0, 5, 1, 0, 1, 127, 0, 0, 1, echo >> 8, echo & 255);
  expect(`${(await exchange(port, Buffer.concat([request, Buffer.from("at once")]))).subarray(12)}`).toBe("at once");
  for (const bad of ["GET / HTTP/1.1\r\n\r\n", request.subarray(0, 9)])
    expect((await exchange(port, bad)).length).toBeLessThan(3);
  await call.shows("does not speak SOCKS");
  await call.shows("cut short");
});
