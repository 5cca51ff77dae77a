import { expect, test } from "bun:test";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { connectMcp, RUN } from "../support/mcp.ts";
import { startedWithHome } from "../support/processes.ts";
import { openTerminal } from "../support/terminal.ts";
import { waitFor } from "../support/wait.ts";
import { Workspace } from "../support/workspace.ts";
import { startKeyring } from "./support/keyring.ts";
import { bootVps, type Vps } from "./support/vps.ts";

/** The mark is what searches look for. The rest is there to trip a shell. */
const MARK = "Zq7xK2vN9w";
const PASSWORD = ` ${MARK} 'a" $(b) \\n é`;
const env = { REMOTEBRIDGE_SUDO_PASSWORD: PASSWORD };
const WRONG = { REMOTEBRIDGE_SUDO_PASSWORD: "not the password" };
const LONG = 240_000;

async function boot() {
  const vps = await bootVps();
  const hash = Bun.password.hashSync(PASSWORD, { algorithm: "bcrypt", cost: 4 });
  await vps.run(`usermod -p '${hash}' deploy; sed -i 's/pam_unix.so nullok/& nodelay/' /etc/pam.d/common-auth`);
  const workspace = new Workspace();
  const target = vps.target(workspace);
  const configure = (settings: object = {}) => workspace.configure({ staging: { ...target, ...settings } });
  configure();
  workspace.project.write({ "app.txt": "1" });
  const allow = (lines: string) => vps.files.write({ "etc/sudoers.d/shop": `${lines}\n` });
  const failedTries = async () =>
    Number(await vps.run("journalctl --sync; journalctl -t sudo | grep -c 'authentication failure' || :"));
  const app = (path = "app.txt") => vps.run(`cat ~deploy/app/${path} 2>/dev/null || :`);
  return { vps, workspace, target, configure, allow, failedTries, app };
}

/** Says yes and types the password as the page does, and gives the kinds of message that came. */
async function rollBackOnPage(workspace: Workspace) {
  const ui = workspace.start(["ui", "--json"]);
  await ui.shows("token=");
  const url = new URL(JSON.parse(ui.stdout()).url);
  const to = (await workspace.json(["deploys"])).json.deploys[1].id;
  const socket = new WebSocket(`ws://${url.host}/socket${url.search}`, { headers: { origin: url.origin } });
  const types: string[] = [];
  socket.onopen = () =>
    socket.send(JSON.stringify({ id: 1, type: "call", name: "rollback", value: { target: "staging", to } }));
  socket.onmessage = ({ data }) => {
    const { type } = JSON.parse(data);
    const value = { question: true, prompt: PASSWORD }[type];
    if (value) socket.send(JSON.stringify({ id: 1, type: "reply", value }));
    types.push(type);
  };
  await waitFor(
    () => types.includes("result") || types.includes("error"),
    () => types.join(),
  );
  socket.close();
  return types.filter((type) => type !== "note");
}

function holdsMark(file: string) {
  try {
    return statSync(file).isFile() && readFileSync(file).includes(MARK);
  } catch {
    return false;
  }
}

/** Searches the processes and the files at both ends. Only the caller itself was given the variable. */
async function leaks(vps: Vps, workspace: Workspace, caller?: number) {
  const pids = startedWithHome(workspace.home.root).filter((pid) => pid !== caller);
  const local = readdirSync(workspace.folder.root, { recursive: true, encoding: "utf8" });
  const files = [
    ...pids.flatMap((pid) => [`/proc/${pid}/cmdline`, `/proc/${pid}/environ`]),
    ...local.map((path) => join(workspace.folder.root, path)),
  ];
  const search = `grep -rlE -D skip '${MARK.replace("Z", "[Z]")}' /home /root /tmp /run /var/tmp /var/log /dev/shm /proc/[0-9]*/{cmdline,environ} || :`;
  return [...files.filter(holdsMark), ...(await vps.run(search)).split("\n").filter(Boolean)];
}

test(
  "run, apply and jobs: stdin stays whole, scripts work, and the password shows nowhere",
  async () => {
    const { vps, workspace, configure, failedTries, app } = await boot();
    const run = (command: string, options = {}) => workspace.cli(["run", "--yes", command], { env, ...options });

    const input = Buffer.from(crypto.getRandomValues(new Uint8Array(60_000)));
    expect((await run("sudo cat", { input })).bytes).toEqual(input);
    const ways = [
      "sudo id -un",
      "(sudo -u root -H id -un)",
      "sh -c 'sudo -k id -un'",
      "/usr/bin/sudo -k id -un",
      "PATH=/usr/bin sudo -k id -un",
      "echo -un | xargs sudo id",
      "for each in 1 2 3; do (sudo -k id -un; :) & done; wait",
    ];
    expect(await run(ways.join("\n"))).toMatchObject({ code: 0, stdout: "root\n".repeat(9), stderr: "" });
    expect((await run("sudo sh -c 'exit 7'")).code).toBe(7);
    expect((await run("(sleep 0.3; sudo touch /run/late) >/dev/null 2>&1 &")).code).toBe(0);
    await waitFor(() => vps.files.has("run/late"));

    // The server's own script cannot be seen into, so it is the yes that decides.
    await vps.run("printf '#!/bin/sh\\nsudo id -un\\n' >/usr/local/bin/as-root; chmod 755 /usr/local/bin/as-root");
    expect((await run("as-root")).stdout).toBe("root\n");
    const unapproved = await workspace.cli(["run", "as-root"], { env });
    expect(unapproved).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("secret set sudo") });

    const answer = "`fix.sh`:\n```sh\nsudo id -un >by\n```\nThen run:\n```bash\nsh fix.sh\nsudo id -un >>by\n```\n";
    const without = await workspace.json(["apply", "--yes"], { input: answer });
    expect([without.code, workspace.project.has("fix.sh")]).toEqual([1, false]);
    expect((await workspace.cli(["apply", "--yes"], { input: answer, env })).code).toBe(0);
    expect(await app("by")).toBe("root\nroot\n");

    const waits = 'sudo true; echo ready; read -r line; sudo -k echo "got $line"';
    const attached = workspace.start(["run", "--yes", waits], { env, input: true });
    const { job } = (await workspace.json(["run", "--yes", "--detach", waits], { env })).json;
    await attached.shows("ready");
    expect(await leaks(vps, workspace, attached.child.pid)).toEqual([]);
    attached.child.kill("SIGKILL");
    await workspace.cli(["disconnect"]);
    await workspace.cli(["jobs", "send", "--yes", job, "later"]);
    expect((await workspace.cli(["jobs", "wait", job])).code).toBe(0);
    expect((await workspace.cli(["jobs", "logs", job])).stdout).toBe("ready\ngot later\n");
    await waitFor(async () => (await vps.run("ls ~deploy/.local/state/remote-bridge/sudo")) === "");

    expect(await failedTries()).toBe(0);
    const wrong = await workspace.json(["run", "--yes", "touch ran; sudo true"], { env: WRONG });
    expect(wrong).toMatchObject({ code: 1, json: { error: { code: "sudo_wrong_password" } } });
    expect([await failedTries(), vps.files.has("home/deploy/app/ran")]).toEqual([1, false]);
    // Unseen, it cannot be tried first. The rollback's restart must not try it again.
    configure({ restart_cmd: "as-root; as-root", rollback_on_failure: true });
    expect((await workspace.cli(["deploy"], { env })).code).toBe(0);
    workspace.project.write({ "app.txt": "2" });
    expect((await workspace.cli(["deploy"], { env: WRONG })).stderr).toContain("did not accept the password");
    expect(await failedTries()).toBe(2);
    expect(await leaks(vps, workspace)).toEqual([]);
  },
  LONG,
);

test(
  "a deploy stops before its files, with a sudoers line that then lets it through",
  async () => {
    const { vps, workspace, configure, allow, failedTries, app } = await boot();
    const restart = "sudo install -m 644 app.txt '/run/a b,c:d=e#f'";
    configure({ restart_cmd: restart });
    const stopped = await workspace.json(["deploy"]);
    expect(stopped).toMatchObject({ code: 1, json: { error: { code: "sudo_password_needed" } } });
    expect(stopped.json.sudoers).toEqual([
      "deploy ALL=(root) NOPASSWD: /usr/bin/install -m 644 app.txt /run/a\\ b\\,c\\:d\\=e\\#f",
    ]);
    expect(await app()).toBe("");
    const state = async (options = {}) => {
      const { code, json } = await workspace.json(["preflight"], options);
      return [code, ...json.sudo.map((check) => check.state)];
    };
    expect(await state()).toEqual([1, "password_needed"]);
    expect(await state({ env })).toEqual([0, "password_accepted"]);

    allow(stopped.json.sudoers[0]);
    expect(await state()).toEqual([0, "no_password_needed"]);
    for (const version of ["2", "3"]) {
      workspace.project.write({ "app.txt": version });
      expect(await workspace.cli(["deploy"])).toMatchObject({ code: 0 });
      expect(vps.files.read("run/a b,c:d=e#f")).toBe(version);
    }

    // By now the deploy does not ask first, and must still notice.
    const changeRules = () => allow("deploy ALL=(root) NOPASSWD: /usr/bin/id");
    changeRules();
    workspace.project.write({ "app.txt": "4" });
    const noticed = await workspace.cli(["deploy"]);
    expect(noticed).toMatchObject({ code: 1, stderr: expect.stringContaining(stopped.json.sudoers[0]) });
    expect([noticed.stderr.includes("rules have changed"), await app()]).toEqual([true, "3"]);
    allow(stopped.json.sudoers[0]);
    await workspace.cli(["deploy"]);
    changeRules();
    workspace.project.write({ "app.txt": "5" });
    expect(await workspace.cli(["deploy"], { env })).toMatchObject({ code: 0 });
    expect(vps.files.read("run/a b,c:d=e#f")).toBe("5");

    workspace.project.write({ "restart.sh": "#!/bin/sh\nset -e\nsudo touch /run/from-script\n", "app.txt": "6" });
    configure({ restart_cmd: "sh restart.sh" });
    expect((await workspace.cli(["deploy"])).stderr).toContain("NOPASSWD: /usr/bin/touch /run/from-script");
    const terminal = openTerminal(workspace, "remote-bridge deploy");
    await terminal.shows("sudo password for deploy@");
    expect(await app()).toBe("5");
    terminal.type(PASSWORD);
    expect([await terminal.exitCode(), vps.files.has("run/from-script")]).toEqual([0, true]);
    expect(terminal.screen()).not.toContain(MARK);
    await vps.run("rm '/run/a b,c:d=e#f'");
    expect(await rollBackOnPage(workspace)).toEqual(["question", "prompt", "result"]);
    expect(vps.files.read("run/a b,c:d=e#f")).toBe("5");
    expect(await failedTries()).toBe(0);

    await vps.run("echo 'deploy:own way' | chpasswd");
    for (const earlier of ["sudo -n id", "echo 'own way' | sudo -S touch /run/own", "sudo -n true || true"]) {
      configure({ restart_cmd: earlier });
      for (const options of [{}, { env }]) expect(await workspace.cli(["deploy"], options)).toMatchObject({ code: 0 });
    }
    expect(vps.files.has("run/own")).toBe(true);

    await vps.run("gpasswd -d deploy sudo");
    await workspace.cli(["disconnect"]);
    configure({ restart_cmd: "sudo touch /run/never" });
    const own = { env: { REMOTEBRIDGE_SUDO_PASSWORD: "own way" } };
    for (const rules of ["deploy ALL=(root) /usr/bin/id", ""]) {
      allow(rules);
      expect((await workspace.json(["deploy"], own)).json).toMatchObject({
        error: { code: "sudo_denied" },
        sudoers: ["deploy ALL=(root) NOPASSWD: /usr/bin/touch /run/never"],
      });
    }
    allow("deploy ALL=(root) NOPASSWD: ALL\nDefaults requiretty");
    expect((await workspace.json(["deploy"])).json.sudoers).toEqual(["Defaults:deploy !requiretty"]);
  },
  LONG,
);

test(
  "the keyring serves releases, rollbacks, groups, watch and MCP, but no command that nobody approved",
  async () => {
    const { vps, workspace, target, configure } = await boot();
    await startKeyring(workspace);
    expect((await workspace.cli(["secret", "set", "sudo"], { input: `${PASSWORD}\n` })).code).toBe(0);
    const settings = {
      releases: 3,
      before_restart: ["sudo -k true"],
      trial: "sudo -k cp app.txt /run/tried && sleep 60",
      restart_cmd:
        "sudo -k cp app.txt /run/live; sudo -k sh -c 'cat /proc/[0-9]*/cmdline /proc/[0-9]*/environ >/run/seen' || :",
      health_check: {
        command: 'if [ -n "$PORT" ]; then cmp app.txt /run/tried; else sudo -k grep -v bad /run/live; fi',
        timeout: 4,
        stable_for: 0,
      },
      after_deploy: ["sudo -k touch /run/after"],
      rollback_on_failure: true,
      trusted_commands: ["sudo id -un"],
    };
    configure(settings);
    const deploy = async (version: string, ...args: string[]) => {
      workspace.project.write({ "app.txt": version });
      return [(await workspace.cli(["deploy", ...args])).code, vps.files.read("run/live")];
    };
    expect(await deploy("1")).toEqual([0, "1"]);
    expect(await deploy("2")).toEqual([0, "2"]);
    expect(await deploy("bad")).toEqual([1, "2"]);
    expect([(await workspace.cli(["rollback"])).code, vps.files.read("run/live")]).toEqual([0, "1"]);
    expect([vps.files.has("run/after"), vps.files.read("run/seen").includes("PATH=")]).toEqual([true, true]);

    const mcp = await connectMcp(workspace);
    await vps.run("rm /run/live");
    expect((await mcp.call("restart_service")).isError).toBe(false);
    expect(vps.files.read("run/live")).toBe("1");
    expect((await mcp.call("run_remote_command", { command: "printenv SUDO_ASKPASS; touch x" })).text).not.toContain(
      "askpass",
    );
    for (const command of ["sudo id -un", "sudo whoami"]) {
      expect(await mcp.call("run_remote_command", { command })).toMatchObject({
        isError: true,
        text: expect.stringContaining("remote-bridge approve"),
      });
    }
    const approving = await connectMcp(workspace, { elicit: () => RUN });
    for (const command of ["sudo id -un", "sudo whoami"]) {
      expect(await approving.call("run_remote_command", { command })).toMatchObject({
        isError: false,
        text: expect.stringContaining("root"),
      });
    }

    const withheld = await connectMcp(workspace, { env: { DBUS_SESSION_BUS_ADDRESS: "" } });
    const { text } = await withheld.call("restart_service");
    for (const part of ["mcp install", "their own terminal", "NOPASSWD: /usr/bin/cp app.txt /run/live"]) {
      expect(text).toContain(part);
    }

    const plain = { ...target, restart_cmd: "sudo -k cp app.txt /run/live" };
    const targets = { one: { ...plain, remote_path: "~/one" }, two: { ...plain, remote_path: "~/two" } };
    workspace.configure(targets, { groups: { web: ["one", "two"] } });
    expect(await deploy("3", "-t", "web")).toEqual([0, "3"]);
    const watch = workspace.start(["watch", "--deploy", "-t", "one"]);
    workspace.project.write({ "app.txt": "4" });
    await waitFor(() => vps.files.read("run/live") === "4", watch.stderr);

    // The same server by another port is another account.
    vps.sshPort = await vps.forward(22);
    workspace.configure({ staging: { ...plain, ...vps.target(workspace) } });
    expect((await workspace.json(["deploy"])).json.error.code).toBe("sudo_password_needed");
    expect(await leaks(vps, workspace)).toEqual([]);
  },
  LONG,
);
