import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "yaml";
import { ROOT } from "../../../scripts/compile.ts";
import { SERVER_USER } from "../../support/sshd.ts";
import { Workspace } from "../../support/workspace.ts";
import { bootVps, type Vps } from "./vps.ts";

const PM2 = "pm2@6.0.8";
const PACKAGES = ["nginx", "php-fpm", "supervisor", "gunicorn", "python3-venv"];

function installedPm2() {
  const folder = join(ROOT, "node_modules/.cache", PM2);
  if (existsSync(folder)) return folder;
  const staged = `${folder}.partial`;
  rmSync(staged, { recursive: true, force: true });
  mkdirSync(staged, { recursive: true });
  const result = Bun.spawnSync(["npm", "install", "--prefix", staged, "--ignore-scripts", "--loglevel=error", PM2]);
  if (!result.success) throw new Error(`pm2 could not be installed:\n${result.stderr}`);
  renameSync(staged, folder);
  return folder;
}

/** Gives a server this machine's Node and npm, and pm2. It has no network to fetch them through. */
export async function installNode(vps: Vps) {
  const node = Bun.spawnSync(["node", "-p", "process.execPath"]).stdout.toString().trim();
  const tools = vps.files.path("opt/tools");
  mkdirSync(tools, { recursive: true });
  // This machine's Node may be in a home folder, which the server does not see.
  const copy = Bun.spawnSync([
    "cp",
    "-R",
    node,
    join(dirname(node), "../lib/node_modules/npm"),
    join(installedPm2(), "node_modules"),
    tools,
  ]);
  if (!copy.success) throw new Error(copy.stderr.toString());
  await vps.run(`ln -sf /opt/tools/node /opt/tools/node_modules/.bin/pm2 /usr/local/bin/
ln -sf /opt/tools/npm/bin/npm-cli.js /usr/local/bin/npm
printf 'offline=true\\naudit=false\\nfund=false\\nupdate-notifier=false\\n' | tee /etc/skel/.npmrc >~${SERVER_USER}/.npmrc`);
}

/** A server with nginx, php-fpm, supervisor, gunicorn, Node and pm2, whose user may use sudo with no password. */
export async function webVps() {
  const vps = await bootVps(PACKAGES);
  await installNode(vps);
  await vps.run(`echo '${SERVER_USER} ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/deploy
install -d -o ${SERVER_USER} /srv/shop /run/php
rm /etc/nginx/sites-enabled/default
sed -i 's/^worker_processes .*/worker_processes 1;/' /etc/nginx/nginx.conf`);
  return vps;
}

/** Has nginx serve one site on port 80, and gives its address from here. */
export async function serveSite(vps: Vps, body: string) {
  vps.files.write({
    "etc/nginx/conf.d/shop.conf": `server {\n  listen 80;\n  server_name shop.example;\n${body}\n}\n`,
  });
  await vps.run("systemctl restart nginx");
  return `http://127.0.0.1:${await vps.forward(80)}/`;
}

/** A project whose config `init` writes, with the server as the alias `vps`. */
export async function initialised(vps: Vps, files: Record<string, string>, name = "shop") {
  const workspace = new Workspace();
  const { port, user, ssh_key } = vps.target(workspace);
  workspace.home.write({
    ".ssh/config": `Host vps\n  HostName 127.0.0.1\n  Port ${port}\n  User ${user}\n  IdentityFile ${ssh_key}\n`,
  });
  workspace.project.write(files);
  // `init` waits only seconds for a connection, which a loaded machine may not manage.
  workspace.configure({ staging: { host: "vps", remote_path: "~" } });
  await workspace.cli(["run", "true"]);
  workspace.project.remove("remotebridge.yaml");
  const { code, stderr } = await workspace.cli(["init", "-n", name, "-H", "vps", "-p", `/srv/${name}`]);
  if (code !== 0 || stderr.includes("guesses")) throw new Error(stderr);
  const target = parse(workspace.project.read("remotebridge.yaml")).targets.staging;
  const configure = (changes: object, check = {}) =>
    workspace.configure(
      { staging: { ...target, health_check: { ...target.health_check, ...check }, ...changes } },
      { project_name: name },
    );
  const deploy = (changed = {}) => workspace.project.write(changed) && workspace.json(["deploy"]);
  return { workspace, target, configure, deploy };
}
