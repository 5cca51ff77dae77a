import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { SSH_TRANSPORTS, writeSshConfig } from "../support/connecting.ts";
import { busyBoxPath } from "../support/limited-path.ts";
import { overLink } from "../support/link.ts";
import { seeded } from "../support/random.ts";
import { waitFor } from "../support/wait.ts";

describe.each(SSH_TRANSPORTS)("%s", (transport) => {
  test("a deploy outlasts a stall, and says that it waits", async () => {
    const step = "echo building; until [ -e ~/go ]; do sleep 0.1; done";
    const settings = { transport, before_restart: [step], restart_cmd: "printf x >>~/restarts" };
    const { workspace, project, server, link } = await overLink({}, settings);
    project.write({ "app.js": "new" });
    const call = workspace.start(["deploy"]);
    await call.shows("building\n");
    await link.stall();
    await call.shows("Waiting up to 5 min");
    server.home.write({ go: "" });
    await link.restore();
    const { code, stderr } = await call.finished;
    expect([code, server.home.read("restarts"), stderr.match(/Waiting up to|answers again/g).length]).toEqual([
      0,
      "x",
      2,
    ]);
  });

  test("a command that was sent on a dead warm connection runs once, on another", async () => {
    // Each of the two supervisors gets a turn.
    const { workspace, server, link } = await overLink(
      {},
      { transport },
      transport === "openssh" ? { path: busyBoxPath() } : {},
    );
    writeSshConfig(workspace, "ServerAliveInterval 60");
    await workspace.cli(["run", "sleep 1"]);
    await link.forget();
    const call = await workspace.cli(["run", "cat >>~/runs; echo out; echo err >&2; exit 3"], { input: "once" });
    expect(call).toMatchObject({ code: 3, stdout: "out\n", stderr: expect.stringContaining("err\n") });
    expect([server.home.read("runs"), server.logins]).toEqual(["once", 2]);
    expect(readdirSync(server.home.root).filter((name) => name.includes("withdrawn"))).toEqual([]);
  });
});

test("a command that has started is not sent again, though its answer never came", async () => {
  const { workspace, server, link } = await overLink();
  await workspace.cli(["run", "sleep 1"]);
  await link.cutAfter(1, "down");
  server.home.write({ runs: "" });
  const { code } = await workspace.cli(["run", "printf x >>~/runs; sleep 2"]);
  await workspace.cli(["run", "true"]);
  // The cut may end the command before its first write, and the call must then fail.
  expect(code === 0 ? ["x"] : ["", "x"]).toContain(server.home.read("runs"));
});

test("a run does not wait behind an upload on a slow link", async () => {
  const { workspace, project, link } = await overLink({ megabits: 2, roundTripMs: 40 });
  project.write({ "video.bin": seeded(1).bytes(4_000_000) });
  workspace.start(["sync"]);
  await waitFor(async () => (await link.traffic()).up > 400_000);
  const before = (await link.traffic()).up;
  expect((await workspace.cli(["run", "echo through"])).stdout).toBe("through\n");
  // Unpaced, all 2 MB of the channel's window would have gone first.
  expect((await link.traffic()).up - before).toBeLessThan(1_000_000);
});
