import { expect, test } from "bun:test";
import { CRASH_AFTER_3_S, CRASH_AT_START, versionedApp, visitors } from "../support/visitors.ts";
import { waitFor } from "../support/wait.ts";
import { initialised, serveSite, webVps } from "./support/stacks.ts";

// Each stack starts from the config that `init` writes, on the set-up that docs/recipes.md gives.

const QUICK = { stable_for: 0 };
/** So long that only a word from the service manager, or a failure, ends the wait in time. */
const PATIENT = { timeout: 600, stable_for: 600 };

const count = (text: string, part: string) => text.split(part).length - 1;
const causesOf = async (workspace) => (await workspace.json(["diagnose"])).json.causes.map(({ id }) => id);

const wsgiApp = (version: string, fault = "") => ({
  "requirements.txt": "",
  "template.txt": version,
  "app.py": `import os\n${fault}
def app(environ, respond):
    respond("200 OK", [])
    return [("${version} " + open(os.path.dirname(__file__) + "/template.txt").read()).encode()]
`,
});

test("Node under pm2: no failed and no mixed request, and a crash loop explains itself", async () => {
  const vps = await webVps();
  const url = await serveSite(vps, "location / { proxy_pass http://127.0.0.1:3000; }");
  const scripts = { start: "node server.js", build: "test ! -e broken" };
  const { workspace, configure, deploy } = await initialised(vps, {
    ...versionedApp("v1"),
    "package.json": JSON.stringify({ scripts }),
  });
  expect((await deploy()).json).toMatchObject({ ok: true });
  const { seen, stop } = visitors(url);
  const quickBuild = { releases: 2, before_restart: scripts.build };

  configure(quickBuild, QUICK);
  expect(await deploy(versionedApp("v2"))).toMatchObject({ code: 0, stderr: expect.not.stringContaining("warning") });
  expect(await seen()).toEqual(["v1 v1", "v2 v2"]);
  configure(quickBuild, PATIENT);
  expect((await deploy({ ...versionedApp("v3"), broken: "" })).json.error.code).toBe("step_failed");
  workspace.project.remove("broken");
  expect((await deploy(versionedApp("v4", CRASH_AT_START))).json.logs).toContain("no database");
  expect((await deploy(versionedApp("v5", CRASH_AFTER_3_S))).json.logs).toContain("a late crash");
  expect(await seen()).toEqual(["v2 v2"]);
  configure(quickBuild, QUICK);
  expect((await deploy(versionedApp("v6"))).code).toBe(0);
  expect((await workspace.cli(["rollback"])).code).toBe(0);
  expect(await seen()).toEqual(["v2 v2", "v6 v6"]);
  expect(await seen()).toEqual(["v2 v2"]);
  stop();

  const bare = {
    ...quickBuild,
    trial: undefined,
    logs: [],
    restart_cmd: 'pm2 delete shop; pm2 start "$PWD/server.js" --name shop',
    rollback_on_failure: false,
  };
  configure(bare, PATIENT);
  const { json } = await deploy(versionedApp("v7", 'throw new Error("Cannot find " + "module pg");'));
  expect(json.error.message).toContain("pm2 says that shop");
  expect(count(json.logs, "Cannot find module pg")).toBe(1);
  await waitFor(async () => (await causesOf(workspace)).join() === "missing_module,crash_loop");
  configure({ ...bare, logs: ["pm2:shop"] }, QUICK);
  expect((await deploy(versionedApp("v8"))).code).toBe(0);
  expect((await causesOf(workspace)).filter((id) => /module|loop/.test(id))).toEqual([]);
  expect((await workspace.cli(["logs"])).stdout).toContain("Cannot find module pg");
});

test("Python under systemd: a socket holds requests through a restart, and a bad reload is no success", async () => {
  const vps = await webVps();
  const url = await serveSite(vps, "location / { proxy_pass http://127.0.0.1:8000; }");
  vps.files.write({
    "etc/systemd/system/web.socket": "[Socket]\nListenStream=127.0.0.1:8000\n",
    "etc/systemd/system/web.service": `[Unit]\nRequires=web.socket\nStartLimitIntervalSec=0
[Service]\nUser=deploy\nWorkingDirectory=/srv/shop/current\nExecStart=/usr/bin/gunicorn app:app
ExecReload=/bin/kill -HUP $MAINPID\nRestart=always\n`,
  });
  const { workspace, target, configure, deploy } = await initialised(vps, wsgiApp("v1"));
  expect(target).toMatchObject({ releases: 5, restart_cmd: "sudo systemctl restart web" });
  configure({}, QUICK);
  expect((await deploy()).json).toMatchObject({ ok: true });
  const { seen, stop } = visitors(url);
  configure({ before_restart: [] }, QUICK);
  expect((await deploy(wsgiApp("v2"))).code).toBe(0);
  expect((await deploy(wsgiApp("v3", "import nosuch"))).json.error.code).toBe("trial_failed");
  expect((await workspace.cli(["rollback"])).code).toBe(0);
  expect(await seen()).toEqual(["v1 v1", "v2 v2"]);
  stop();

  // In place, where a reload reads the same folder again.
  await vps.run(`sed -i 's|/srv/shop/current|/srv/plain|' /etc/systemd/system/web.service
install -d -o deploy /srv/plain; systemctl daemon-reload`);
  const plain = { remote_path: "/srv/plain", releases: undefined, before_restart: [], trial: undefined, logs: [] };
  configure(plain, QUICK);
  expect((await deploy(wsgiApp("v4"))).code).toBe(0);
  configure({ ...plain, restart_cmd: "sudo systemctl reload web", rollback_on_failure: false }, PATIENT);
  const { json } = await deploy(wsgiApp("v5", "import nosuch"));
  expect([json.error.code, json.logs]).toEqual(["unhealthy", expect.stringContaining("No module named 'nosuch'")]);
  await waitFor(async () => (await causesOf(workspace)).includes("crash_loop"));
});

test("Python under supervisor, and with no manager", async () => {
  const vps = await webVps();
  vps.files.write({
    "etc/supervisor/conf.d/blog.conf": `[program:blog]\ndirectory=/srv/shop\nuser=deploy\nautorestart=true
command=/usr/bin/gunicorn -b 127.0.0.1:8001 app:app\n`,
  });
  await vps.run(`sed -i 's/^chmod=0700.*/chmod=0770\\nchown=root:deploy/' /etc/supervisor/supervisord.conf
systemctl start supervisor; until supervisorctl pid; do sleep 0.1; done; install -d -o deploy /srv/alone`);
  const { workspace, target, configure, deploy } = await initialised(vps, wsgiApp("v1"));
  expect([target.releases, target.restart_cmd, target.logs]).toEqual([
    undefined,
    "supervisorctl restart blog",
    ["supervisor:blog"],
  ]);
  const plain = { before_restart: [], trial: undefined };
  configure(plain, QUICK);
  expect((await deploy()).json).toMatchObject({ ok: true });
  configure({ ...plain, rollback_on_failure: false }, PATIENT);
  const { json } = await deploy(wsgiApp("v2", "import time; time.sleep(1.5); import nosuch"));
  expect([json.error.message, json.logs]).toEqual([
    expect.stringContaining("supervisor says that blog"),
    expect.stringContaining("nosuch"),
  ]);
  expect(await causesOf(workspace)).toEqual(expect.arrayContaining(["missing_module", "crash_loop"]));
  await vps.run("systemctl stop supervisor");

  // The server has no network, so its venv gets Debian's gunicorn.
  const alone = await initialised(vps, wsgiApp("v1"), "alone");
  alone.configure(
    { releases: 1, before_restart: "/usr/bin/python3 -m venv --without-pip --system-site-packages .venv" },
    { stable_for: 1 },
  );
  const url = `http://127.0.0.1:${await vps.forward(8000)}/`;
  for (const version of ["v1", "v2", "v3"]) {
    expect((await alone.deploy(wsgiApp(version))).json).toMatchObject({ ok: true });
    expect(await (await fetch(url, { keepalive: false })).text()).toBe(`${version} ${version}`);
  }
});

test("PHP and a static site: each request sees one release", async () => {
  const vps = await webVps();
  const unit = (await vps.run("basename /lib/systemd/system/php*-fpm.service .service")).trim();
  await vps.run(`systemctl start ${unit}; install -d -o deploy /srv/site`);
  vps.files.write({ "etc/nginx/conf.d/site.conf": "server {\n  listen 81;\n  root /srv/site/current;\n}\n" });
  const url = await serveSite(
    vps,
    `root /srv/shop/current/public;
location / {
  include fastcgi_params;
  fastcgi_param SCRIPT_FILENAME $realpath_root/index.php;
  fastcgi_pass unix:/run/php/${unit}.sock;
}`,
  );
  const page = (version: string) => ({
    "public/index.php": `<?php echo "${version} "; require __DIR__ . "/../template.php";`,
    "template.php": version,
  });
  const { workspace, target, configure, deploy } = await initialised(vps, page("v1"));
  expect(target).toMatchObject({ releases: 5, health_check: { host: "shop.example" } });
  expect(target.restart_cmd).toBeUndefined();
  configure({}, QUICK);
  expect((await deploy()).json).toMatchObject({ ok: true });
  const { seen } = visitors(url);
  await seen();
  expect((await deploy(page("v2"))).code).toBe(0);
  await Bun.sleep(100);
  expect((await workspace.cli(["rollback"])).code).toBe(0);
  expect(await seen()).toEqual(["v1 v1", "v2 v2"]);

  const site = await initialised(vps, { "index.html": "hello" }, "site");
  site.configure({}, QUICK);
  expect((await site.deploy()).json).toMatchObject({ ok: true });
  expect(await (await fetch(`http://127.0.0.1:${await vps.forward(81)}/`)).text()).toBe("hello");
});
