import { describe, expect, test } from "bun:test";
import { BINARY } from "../../scripts/compile.ts";
import { afterTest } from "../support/cleanup.ts";
import { keepersOf, SSH_TRANSPORTS, writeSshConfig } from "../support/connecting.ts";
import { overLink } from "../support/link.ts";
import { isRunning } from "../support/processes.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

const NO_KEEPER = { REMOTEBRIDGE_NO_KEEPER: "1" };
const FAMILY = "printf x >> runs; sleep 300 & echo $$ $!; wait";

/** Starts a command that has a child, and gives a way to wait for the end of both. */
async function startFamily(workspace: Workspace, flags: string[] = [], env = {}) {
  const call = workspace.start(["run", ...flags, FAMILY], { env });
  const pids = (await waitFor(call.stdout)).split(" ").map(Number);
  return { ...call, gone: () => waitFor(() => !pids.some(isRunning)) };
}

const WAYS = [
  ["the keeper", () => overSsh(), {}],
  ["ssh2 alone", () => overSsh(), NO_KEEPER],
  ["OpenSSH alone", () => overSsh({ transport: "openssh" }), NO_KEEPER],
  ["the local transport", () => overLocal(), {}],
];

describe.each(WAYS)("through %s", (_name, setUp, env) => {
  test("Ctrl-C, --timeout and a killed client end the process group", async () => {
    const { workspace } = await setUp();
    const [interrupted, timed, killed] = await Promise.all(
      [[], ["--timeout", "3"], []].map((flags) => startFamily(workspace, flags, env)),
    );
    interrupted.child.kill("SIGINT");
    killed.child.kill("SIGKILL");
    expect([(await interrupted.finished).code, (await timed.finished).code]).toEqual([130, 124]);
    for (const call of [interrupted, timed, killed]) await call.gone();
  });

  test("`run … | head` ends cleanly", async () => {
    const { workspace, remote } = await setUp();
    const line = `"$0" run 'echo $$ > pid; exec yes' | head -n 2`;
    const child = Bun.spawn(["sh", "-c", line, BINARY], {
      cwd: workspace.project.root,
      env: { ...workspace.env, ...env },
      stderr: "pipe",
    });
    expect([await child.stdout.text(), await child.stderr.text()]).toEqual(["y\ny\n", ""]);
    await waitFor(() => !isRunning(Number(remote.read("pid"))));
  });
});

test("a background child outlives the call and the connection", async () => {
  const { workspace, remote } = await overSsh();
  const child = "until [ -e go ]; do sleep 0.1; done; echo talk; sleep 1.5; echo more; touch survived";
  expect((await workspace.cli(["run", `(${child}) &`])).code).toBe(0);
  await workspace.cli(["disconnect"]);
  remote.write({ go: "" });
  await waitFor(() => remote.has("survived"));
});

test("a command whose keeper is killed is ended, is not run again, and has an unknown outcome", async () => {
  const { workspace, remote } = await overSsh();
  const call = await startFamily(workspace);
  process.kill(keepersOf(workspace)[0], "SIGKILL");
  expect(await call.finished).toMatchObject({ code: 255, stderr: expect.stringContaining("outcome is unknown") });
  await call.gone();
  expect(remote.read("runs")).toBe("x");
});

describe.each(SSH_TRANSPORTS)("%s", (transport) => {
  test("a server that says nothing is given up on", async () => {
    const silent = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
    afterTest(() => silent.stop(true));
    const workspace = new Workspace();
    workspace.configure({ staging: { host: "127.0.0.1", port: silent.port, remote_path: "~/app", transport } });
    writeSshConfig(workspace, "ConnectTimeout 1");
    expect(await workspace.cli(["run", "true"])).toMatchObject({
      code: 255,
      stderr: expect.stringContaining("timed out"),
    });
  });

  test("keepalives find a dead link, and the next call reconnects", async () => {
    const { workspace, remote, link } = await overLink({}, { transport });
    writeSshConfig(workspace, "ServerAliveInterval 2", "ServerAliveCountMax 2");
    const call = await startFamily(workspace);
    await link.stall();
    expect(await call.finished).toMatchObject({ code: 255, stderr: expect.stringContaining("outcome is unknown") });
    await link.restore();
    expect(await workspace.cli(["run", "cat runs"])).toMatchObject({ code: 0, stdout: "x" });
    await call.gone();
    expect(remote.read("runs")).toBe("x");
  });

  test("a call after a restart of sshd just works", async () => {
    const { workspace, server } = await overSsh({ transport });
    await workspace.cli(["run", "true"]);
    await server.stop();
    await server.start();
    expect(await workspace.cli(["run", "echo back"])).toMatchObject({ code: 0, stdout: "back\n" });
  });
});

test("a gigabyte of output flows through the keeper, across a renewal of the session's keys", async () => {
  const { workspace } = await overSsh({}, { config: ["RekeyLimit 300M"] });
  const line = `"$0" run 'head -c 1000000000 /dev/zero' | wc -c`;
  const child = Bun.spawn(["sh", "-c", line, BINARY], { cwd: workspace.project.root, env: workspace.env });
  expect(Number(await child.stdout.text())).toBe(1_000_000_000);
});
