import { Folder } from "./folder.ts";
import { startSshd } from "./sshd.ts";
import { freePort } from "./wait.ts";
import { Workspace } from "./workspace.ts";

/** A Node app that answers with `page`. `prelude` runs at its start, and `handler` before each answer. */
export const webApp = (page: string, { prelude = "", handler = "" } = {}) => `${prelude}
const { PORT } = process.env;
require("node:http")
  .createServer((request, response) => {
    ${handler}
    response.end(${JSON.stringify(page)});
  })
  .listen(PORT, "127.0.0.1", () => console.log("serving ${page}"));
`;

/** As a process manager does, it waits for the old app to end, and exits with 0 whatever becomes of the new one. */
const RESTART = `if [ -f ~/app.pid ] && kill $(cat ~/app.pid) 2>/dev/null; then
  while grep -qs '^State:.[^Z]' /proc/$(cat ~/app.pid)/status; do sleep 0.02; done
fi
${Bun.which("node")} app.js >> ~/app.log 2>&1 < /dev/null &
echo $! > ~/app.pid`;

/** A project with `count` targets, web1 and so on, each on its own sshd, and the group `web` of them all. */
export async function webServers(count: number) {
  const workspace = new Workspace();
  const servers = await Promise.all(Array.from({ length: count }, () => startSshd()));
  const hosts = servers.map((server, index) => {
    const [name, port] = [`web${index + 1}`, freePort()];
    const url = `http://127.0.0.1:${port}/`;
    const settings = {
      ...workspace.targetOn(server),
      env: { PORT: String(port), HOST_NAME: name },
      restart_cmd: RESTART,
      logs: ["~/app.log"],
    };
    const page = () => fetch(url, { keepalive: false }).then((response) => response.text());
    return { name, server, url, settings, page, remote: new Folder(settings.remote_path) };
  });
  /** `timeout` is short only where the check is meant to fail. */
  const configure = (changes: Record<string, { timeout?: number; [key: string]: unknown }> = {}) => {
    const targets = hosts.map(({ name, settings, url }) => {
      const { timeout = 40, ...others } = changes[name] ?? {};
      return [name, { ...settings, health_check: { url, timeout, stable_for: 0 }, ...others }];
    });
    workspace.configure(Object.fromEntries(targets), { groups: { web: hosts.map(({ name }) => name) } });
  };
  configure();
  return {
    workspace,
    project: workspace.project,
    hosts,
    configure,
    pages: () => Promise.all(hosts.map(({ page }) => page())),
  };
}
