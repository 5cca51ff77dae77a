import { expect, test } from "bun:test";
import { once } from "node:events";
import { connect } from "node:net";
import { networkInterfaces } from "node:os";
import { get } from "../../src/deploy/health/http.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { serverPath } from "../support/server-path.ts";
import type { SshdOptions } from "../support/sshd.ts";
import { tool } from "../support/tools.ts";
import { freePort } from "../support/wait.ts";
import { overSsh } from "../support/workspace.ts";

function serve(fetch: (request: Request) => Response | Promise<Response>, options = {}) {
  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch, ...options });
  afterTest(() => server.stop(true));
  return server.port;
}

function selfSigned() {
  const file = `${temporaryFolder()}/both.pem`;
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", `${file}.key`];
  Bun.spawnSync([tool("openssl"), "req", "-x509", ...key, "-subj", "/CN=shop", "-out", file]);
  return { cert: Bun.file(file), key: Bun.file(`${file}.key`) };
}

/** Gives a way to deploy with one health check after another, which says "healthy" or gives the error's message. */
async function checker(options: SshdOptions = { path: serverPath("GNU").root }, settings = {}) {
  const { workspace, project, target } = await overSsh(settings, options);
  project.write({ "app.js": "1" });
  const check = async (given: object) => {
    const health_check = { stable_for: 0, ...given };
    workspace.configure({ staging: { ...target, restart_cmd: "true", health_check, rollback_on_failure: false } });
    const { json } = await workspace.json(["deploy"]);
    return json.ok ? "healthy" : json.error.message;
  };
  return { check, workspace };
}

const NO_FORWARDING = ["AllowTcpForwarding no"];

test.each([
  ["a forward", "GNU", [], "ssh2"],
  ["OpenSSH's forward", "GNU", [], "openssh"],
  ["bash, where forwarding is forbidden", "GNU", NO_FORWARDING, "ssh2"],
  ["bash, where OpenSSH may not forward", "GNU", NO_FORWARDING, "openssh"],
  ["BusyBox's nc, where forwarding is forbidden", "BusyBox", NO_FORWARDING, "ssh2"],
])("a URL is tried until it answers, through %s", async (_, tools, config, transport) => {
  const { check } = await checker({ path: serverPath(tools).root, config }, { transport });
  let requests = 0;
  const port = serve(() => new Response("", { status: ++requests < 3 ? 503 : 200 }));
  expect(await check({ url: `http://127.0.0.1:${port}/up` })).toBe("healthy");
  expect(requests).toBe(3);
  const secure = serve(() => new Response("ok"), { tls: selfSigned() });
  expect(await check({ url: `https://127.0.0.1:${secure}/` })).toBe("healthy");
  expect(await check({ url: `http://127.0.0.1:${freePort()}/`, timeout: 0.1 })).toContain("connection refused");
});

test("the certificate of a public name is verified", async () => {
  const socket = connect(
    serve(() => new Response("ok"), { tls: selfSigned() }),
    "127.0.0.1",
  );
  afterTest(() => socket.destroy());
  await once(socket, "connect");
  await expect(get(socket, new URL("https://shop.example/"))).rejects.toThrow(/TLS failed: self.signed/);
});

test("redirects within the site are followed, and an error page is quoted", async () => {
  const { check } = await checker();
  const elsewhere = `https://127.0.0.1:${freePort()}/`;
  const port = serve((request) => {
    const { pathname } = new URL(request.url);
    const to = { "/": "/broken", "/loop": "/loop", "/away": elsewhere }[pathname];
    if (to) return Response.redirect(to, 302);
    return new Response("<style>p {}</style><h1>No\n  database</h1>", { status: 500 });
  });
  const at = (path: string) => check({ url: `http://127.0.0.1:${port}${path}`, timeout: 0.1 });
  expect(await at("/")).toContain(`HTTP 500 Internal Server Error at http://127.0.0.1:${port}/broken: No database`);
  expect(await at("/loop")).toContain("more than 5 redirects");
  expect(await at("/away")).toBe("healthy");
});

test("a login and a query are sent, and never shown", async () => {
  const { check } = await checker();
  const isKnown = ({ headers, url }: Request) =>
    headers.get("authorization") === `Basic ${btoa("me:p@ss")}` && url.endsWith("?key=opens");
  const port = serve((request) => new Response("", { status: isKnown(request) ? 200 : 401 }));
  expect(await check({ url: `http://me:p%40ss@127.0.0.1:${port}/?key=opens` })).toBe("healthy");
  const message = await check({ url: `http://me:wrong@127.0.0.1:${port}/?key=opens`, timeout: 0.1 });
  expect(message).toContain("HTTP 401");
  expect(message).not.toMatch(/wrong|opens/);
});

test("localhost is also tried over IPv6, and a request that hangs does not use up the time", async () => {
  const { check } = await checker();
  const hasIpv6 = Object.values(networkInterfaces()).some((list) => list.some(({ address }) => address === "::1"));
  const port = serve(() => new Response("ok"), { hostname: hasIpv6 ? "::1" : "127.0.0.1" });
  if (!hasIpv6) console.warn("This machine has no ::1, so localhost is tried over IPv4 alone.");
  expect(await check({ url: `http://localhost:${port}/` })).toBe("healthy");

  let requests = 0;
  const slow = serve(() => (++requests === 1 ? new Promise(() => {}) : new Response("ok")));
  expect(await check({ url: `http://127.0.0.1:${slow}/`, timeout: 6 })).toBe("healthy");
});

test("a command is tried again, audited once, and its output is the cause", async () => {
  const { check, workspace } = await checker();
  const command = "echo >> tries; [ $(wc -l < tries) = 3 ]";
  expect(await check({ command })).toBe("healthy");
  expect(workspace.auditLog.split("\n").filter((line) => line.includes("tries"))).toEqual([
    expect.stringContaining(`exit=0 cmd=${command}`),
  ]);
  expect(await check({ command: "echo not ready; exit 7", timeout: 0.1 })).toContain("exit code 7\nnot ready");
  expect(await check({ command: "sleep 600", timeout: 0.1 })).toContain("no answer within");
  expect(workspace.auditLog).toContain("exit=124 cmd=sleep 600");
});

test("a check must keep passing for stable_for, which the timeout does not bound", async () => {
  const { check } = await checker();
  let requests = 0;
  const failsLater = serve(() => new Response("", { status: ++requests === 3 ? 500 : 200 }));
  const url = `http://127.0.0.1:${failsLater}/`;
  expect(await check({ url, stable_for: 30 })).toMatch(/passed its health check, but failed it .* later: .*HTTP 500/);
  expect(await check({ url, stable_for: 1, timeout: 0.1 })).toBe("healthy");
  expect(requests).toBeGreaterThan(4);
});

test("host is the Host header, also after a redirect to it, and a redirect alone is called that", async () => {
  const { check, workspace } = await checker();
  const port = serve(({ url, headers }) => {
    const to = { "/": "http://shop.example/broken", "/login": "https://login.example/?key=opens" }[
      new URL(url).pathname
    ];
    if (headers.get("host") !== "shop.example") return new Response("", { status: 404 });
    return to ? Response.redirect(to, 302) : new Response("", { status: url.endsWith("/up") ? 200 : 500 });
  });
  const at = (path: string, host?: string) => check({ url: `http://127.0.0.1:${port}${path}`, host, timeout: 0.1 });
  expect(await at("/up")).toContain("HTTP 404");
  expect(await at("/up", "shop.example")).toBe("healthy");
  expect((await workspace.cli(["deploy"])).stderr).not.toContain("redirect");
  expect(await at("/", "shop.example")).toContain("HTTP 500");
  expect(await at("/login", "shop.example")).toBe("healthy");
  expect((await workspace.cli(["deploy"])).stderr).toMatch(
    /Only a redirect answered .*302.* to https:..login.example.\. /,
  );
});
