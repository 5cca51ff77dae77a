import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { afterTest } from "../support/cleanup.ts";
import { descendantsOf, isRunning, killAll } from "../support/processes.ts";
import { tool } from "../support/tools.ts";
import { CRASH_AFTER_3_S, CRASH_AT_START, versionedApp, visitors } from "../support/visitors.ts";
import { freePort, waitFor } from "../support/wait.ts";
import { overSsh } from "../support/workspace.ts";

const NODE = Bun.which("node");
const answers = (port: number) =>
  fetch(`http://127.0.0.1:${port}/`, { keepalive: false }).then(
    () => true,
    () => false,
  );

/** A target with slots behind a real nginx. Each command waits while the server has a file `hold-NAME`. */
async function behindNginx() {
  const [port, ...ports] = [freePort(), freePort(), freePort()];
  const { workspace, project, remote, server, target } = await overSsh();
  const { home } = server;
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path tmp;`)
    .join(" ");
  home.write({
    "upstream.conf": `server 127.0.0.1:${ports[0]};`,
    "nginx.conf": `pid nginx.pid; events {} http { access_log off; ${temporary}
      upstream app { include upstream.conf; }
      server { listen 127.0.0.1:${port}; location / { proxy_pass http://app; } } }`,
  });
  const nginx = `${tool("nginx")} -p ${home.root} -c nginx.conf -e nginx.log`;
  const proxy = Bun.spawn(["sh", "-c", `exec ${nginx} -g 'daemon off;'`]);
  afterTest(() => killAll([proxy.pid, ...descendantsOf(proxy.pid)]));
  await waitFor(() => home.has("nginx.pid"));
  const hold = (name: string) => `touch ~/in-${name}; while [ -e ~/hold-${name} ]; do sleep 0.05; done`;
  const slots = {
    ports,
    start: `${NODE} server.js >>~/app.log 2>&1 & echo $! >pid-$PORT; ${hold("start")}`,
    switch: `${hold("switch")}; [ -e ~/deaf ] || echo "server 127.0.0.1:$PORT;" >~/upstream.conf; ${nginx} -s reload`,
    stop: `${hold("stop")}; kill $(cat pid-$PORT)`,
    drain: 1,
  };
  const url = `http://127.0.0.1:${port}/`;
  const configure = (check = {}) => {
    const health_check = { url, stable_for: 0, ...check };
    workspace.configure({
      staging: {
        ...target,
        releases: 3,
        before_restart: ["test ! -e broken"],
        slots,
        health_check,
        logs: ["~/app.log"],
      },
    });
  };
  configure();
  const deploy = (files: object) => project.write(files) && workspace.json(["deploy"]);
  expect((await deploy(versionedApp("v1"))).json).toMatchObject({ ok: true });
  await waitFor(async () => (await fetch(url, { keepalive: false })).ok);
  const copies = async () => (await Promise.all(ports.map(answers))).filter(Boolean).length;
  return { workspace, project, remote, home, configure, deploy, copies, ...visitors(url) };
}

test("visitors through nginx get no failed and no mixed page, from good deploys, broken ones and a rollback", async () => {
  const { workspace, project, configure, deploy, copies, seen } = await behindNginx();
  expect((await deploy(versionedApp("v2"))).code).toBe(0);
  expect(await seen()).toEqual(["v1 v1", "v2 v2"]);

  expect((await deploy({ ...versionedApp("v3"), broken: "" })).json.error.code).toBe("step_failed");
  project.remove("broken");
  configure({ timeout: 2 });
  expect((await deploy(versionedApp("v4", CRASH_AT_START))).json.logs).toContain("no database");
  configure({ stable_for: 30 });
  const late = await deploy(versionedApp("v5", CRASH_AFTER_3_S));
  expect([late.code, late.json.logs]).toEqual([1, expect.stringContaining("a late crash")]);
  expect(await seen()).toEqual(["v2 v2"]);

  configure();
  expect((await workspace.cli(["rollback"])).code).toBe(0);
  expect(await seen()).toEqual(["v1 v1", "v2 v2"]);
  expect((await workspace.cli(["restart"])).code).toBe(0);
  expect([await seen(), await copies()]).toEqual([["v1 v1"], 1]);
});

test("a client that is killed in any step leaves one whole version serving, and the next deploy clears up", async () => {
  const { workspace, project, remote, home, deploy, copies, seen } = await behindNginx();
  for (const step of ["start", "switch", "stop"]) {
    home.write({ [`hold-${step}`]: "", [`in-${step}`]: "" }).remove(`in-${step}`);
    const call = project.write(versionedApp(step)) && workspace.start(["deploy"]);
    await waitFor(() => home.has(`in-${step}`));
    call.child.kill("SIGKILL");
    await call.finished;
    home.remove(`hold-${step}`);
  }
  expect((await deploy(versionedApp("v2"))).code).toBe(0);
  expect((await seen()).filter((page) => !/^(\w+) \1$/.test(page))).toEqual([]);
  expect([await seen(), await copies(), readdirSync(remote.path("releases")).length]).toEqual([["v2 v2"], 1, 2]);
});

test("a switch that does not move the traffic fails the deploy, and the old version serves again", async () => {
  const { home, configure, deploy, seen } = await behindNginx();
  home.write({ deaf: "" });
  configure({ timeout: 3, stable_for: 0.5 });
  const { code, json } = await deploy(versionedApp("v2"));
  expect([code, json.rollback.outcome]).toEqual([1, "healthy"]);
  await seen();
  expect(await seen()).toEqual(["v1 v1"]);
});

test("a trial keeps a version that crashes from going live, and never outlives its deploy", async () => {
  const health = {
    command: `[ "$PORT" = live ] || ${NODE} -e 'fetch("http://127.0.0.1:" + process.env.PORT)'`,
    stable_for: 0,
  };
  const trial = `${NODE} server.js & echo $! >~/trial.pid; wait $!`;
  const { workspace, project, remote, server, target } = await overSsh({
    releases: 2,
    env: { PORT: "live" },
    trial,
    health_check: health,
  });
  const isLeft = () => isRunning(Number(server.home.read("trial.pid")));
  expect((await (project.write(versionedApp("v1")) && workspace.cli(["deploy"]))).code).toBe(0);
  expect(isLeft()).toBe(false);

  workspace.configure({
    staging: { ...target, health_check: { url: `http://127.0.0.1:${freePort()}/`, timeout: 600, stable_for: 600 } },
  });
  const { json } = await (project.write(versionedApp("v2", CRASH_AT_START)) && workspace.json(["deploy"]));
  expect(json).toMatchObject({ error: { code: "trial_failed" }, logs: expect.stringContaining("no database") });

  server.home.remove("trial.pid");
  const call = project.write(versionedApp("v3")) && workspace.start(["deploy"]);
  await waitFor(() => server.home.has("trial.pid") && isLeft());
  call.child.kill("SIGKILL");
  await waitFor(() => !isLeft());
  expect(remote.read("current/template.txt")).toBe("v1");
});
