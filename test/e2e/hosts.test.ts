import { expect, test } from "bun:test";
import { afterTest } from "../support/cleanup.ts";
import { connectMcp } from "../support/mcp.ts";
import { startSshd } from "../support/sshd.ts";
import { freePort } from "../support/wait.ts";
import { overSsh, Workspace } from "../support/workspace.ts";

/** No project, and a server that ssh_config knows as `web`. */
async function withHost() {
  const [server, workspace] = [await startSshd(), new Workspace()];
  const { port, user, ssh_key } = workspace.targetOn(server);
  workspace.home.write({
    ".ssh/config": `Host web db\n HostName 127.0.0.1\n Port ${port}\n User ${user}\n IdentityFile ${ssh_key}\n`,
  });
  return { server, workspace };
}

test("hosts lists the aliases of ssh_config and of what it includes, and runs nothing", async () => {
  const workspace = new Workspace();
  const { home } = workspace;
  home.write({
    ".ssh/config": `Include conf.d/*\r\nHost web "www" *.example !old\r\n  HostName %h.invalid\r\nMatch exec "touch ${home.path("ran")}"\r\n  Port 1\r\nHost *\r\n  User me\r\n`,
    ".ssh/conf.d/db": "host=db web\n  Port 2222\n  ProxyJump www\n",
  });
  const { json } = await workspace.json(["hosts"]);
  expect(json.hosts.slice(0, 3)).toEqual([
    { alias: "db", hostname: "db", user: "me", port: 2222, jump: "www" },
    { alias: "web", hostname: "web.invalid", user: "me", port: 2222, jump: "www" },
    { alias: "www", hostname: "www.invalid", user: "me", port: 22, jump: null },
  ]);
  expect((await workspace.cli(["hosts"])).stdout).toMatch(/ssh:web +me@web.invalid:2222 +through www/);
  expect(home.has("ran")).toBe(false);
});

test("run, status, cp, jobs and tunnel work on ssh:ALIAS with no project, behind the gate", async () => {
  const { workspace, server } = await withHost();
  const on = (...args) => workspace.cli([...args, "-t", "ssh:web"]);
  expect(await on("run", "pwd")).toMatchObject({ code: 0, stdout: `${server.home.root}\n` });
  expect(workspace.auditRecords.at(-1)).toMatchObject({ target: "ssh:web", command: "pwd", exit_code: 0 });
  expect(await on("status")).toMatchObject({ code: 0, stdout: expect.stringContaining("Memory") });
  // Were either to run, it would find nothing to change.
  for (const command of ["rm -r missing", "cp missing .ssh/authorized_keys"])
    expect((await on("run", command)).code).toBe(77);

  workspace.project.write({ "a.txt": "a" });
  expect((await on("cp", "a.txt", ":")).code).toBe(0);
  expect((await workspace.cli(["cp", "ssh:web:a.txt", "ssh:db:in/b.txt"])).code).toBe(0);
  expect((await workspace.cli(["cp", "ssh:db:in/b.txt", "."])).code).toBe(0);
  expect(workspace.project.files()).toEqual({ "a.txt": "a", "b.txt": "a" });

  const id = (await on("run", "--detach", "cat in/b.txt")).stdout.trim();
  expect((await on("jobs", "wait", id)).code).toBe(0);
  expect([(await on("jobs")).stdout, (await on("jobs", "logs", id)).stdout]).toEqual([
    expect.stringContaining(id),
    "a",
  ]);

  const app = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response("hello") });
  afterTest(() => app.stop(true));
  const port = freePort();
  const tunnel = workspace.start(["tunnel", `${port}:127.0.0.1:${app.port}`, "-t", "ssh:web"]);
  await tunnel.shows("Forwarding");
  expect(await (await fetch(`http://127.0.0.1:${port}`)).text()).toBe("hello");
  tunnel.child.kill("SIGINT");
  await tunnel.finished;
});

test("a host is no project's target, a slip connects nowhere, and the config's own names win", async () => {
  const { workspace, server } = await withHost();
  for (const [args, text] of [
    [["sync", "-t", "ssh:web"], "needs a project's target"],
    [["run", "true", "-t", "ssh:wbe"], 'has no host "wbe"'],
    [["run", "true", "-t", "ssh:-oProxyCommand=x"], "does not name a host"],
    [["run", "true", "-t", "ssh:"], "does not name a host"],
    [["cp", "a", "web:"], "ssh:web:PATH"],
  ]) {
    expect(await workspace.cli(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(text) });
  }
  expect(server.logins).toBe(0);
  workspace.configure({ "ssh:web": { transport: "local", remote_path: workspace.home.root } });
  expect((await workspace.cli(["run", "pwd", "-t", "ssh:web"])).stdout).toBe(`${workspace.home.root}\n`);
  expect((await workspace.cli(["run", "pwd", "-t", "ssh:db"])).stdout).toBe(`${server.home.root}\n`);
});

test("user@host selects the target that has that address, with its settings", async () => {
  const { workspace, target, remote } = await overSsh();
  remote.write({ a: "" });
  workspace.configure({ staging: { ...target, user: "other" }, live: { ...target, mode: "readonly" } });
  const run = (command, address) => workspace.cli(["run", command, "-t", address]);
  for (const address of ["deploy@127.0.0.1", `deploy@127.0.0.1:${target.port}`])
    expect((await run("ls", address)).stdout).toBe("a\n");
  expect((await run("touch b", "deploy@127.0.0.1")).code).toBe(77);
  for (const address of ["root@127.0.0.1", "deploy@127.0.0.1:1"]) {
    expect(await run("ls", address)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`live (deploy@127.0.0.1:${target.port})`),
    });
  }
  workspace.configure({ staging: target, live: { ...target, remote_path: "~/live" } });
  expect(await run("ls", "deploy@127.0.0.1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Several targets"),
  });
});

test("MCP sees only the hosts of --hosts, and those read-only", async () => {
  const { workspace, server } = await withHost();
  server.home.write({ "a.txt": "hello\n" });
  workspace.project.write({ "b.txt": "" });
  const failure = (text) => ({ isError: true, text: expect.stringContaining(text) });
  const cat = (mcp, target) => mcp.call("run_remote_command", { command: "cat a.txt", target });
  const mcp = await connectMcp(workspace, { args: ["--hosts", "*,!db"] });
  expect((await mcp.call("list_targets")).text).toMatch(/ssh:web +web +~ .*readonly/);
  expect((await cat(mcp, "ssh:web")).text).toContain("hello");
  for (const target of ["ssh:db", "ssh:deploy@web", "ssh:127.0.0.1"])
    expect(await cat(mcp, target)).toEqual(failure("Unknown target"));
  for (const [tool, args, text] of [
    ["run_remote_command", { command: "touch b.txt" }, "read-only"],
    ["write_remote_file", { path: "b.txt", content: "b" }, "read-only"],
    ["sync_to_remote", {}, "read-only"],
    ["terminal", { action: "open" }, "read-only"],
    ["copy_file", { source: "b.txt", destination: ":" }, "read-only"],
    ["copy_file", { source: ":a.txt", destination: "." }, "remote-bridge approve"],
    ["pull_from_remote", { paths: ["a.txt"] }, "copy_file"],
  ]) {
    expect({ tool, ...(await mcp.call(tool, { ...args, target: "ssh:web" })) }).toEqual({ tool, ...failure(text) });
  }
  expect([server.home.has("b.txt"), workspace.project.has("a.txt")]).toEqual([false, false]);

  const plain = await connectMcp(workspace);
  expect(await cat(plain, "ssh:web")).toEqual(failure("No remotebridge.yaml"));
  workspace.configure({ live: { host: "web", remote_path: "~/app", blocked_patterns: ["a.txt"] } });
  expect(await cat(plain, "ssh:web")).toEqual(failure("Unknown target"));
  expect((await plain.call("list_targets")).text).not.toContain("ssh:");
  expect((await mcp.call("list_targets")).text).toMatch(/live .*default\nssh:web/);
  expect(await cat(mcp, "ssh:web")).toEqual(failure("blocked_patterns"));
});
