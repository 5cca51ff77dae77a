import { describe, expect, test } from "bun:test";
import { chmodSync, rmSync } from "node:fs";
import { destinationOf } from "../../src/transport/destination.ts";
import { connectionError } from "../../src/transport/errors.ts";
import { keeperAddress } from "../../src/transport/keeper/address.ts";
import { keptTransport } from "../../src/transport/keeper/client.ts";
import { Link } from "../../src/transport/link.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { hostBlock, SSH_TRANSPORTS, writeSshConfig } from "../support/connecting.ts";
import { Folder } from "../support/folder.ts";
import { generateKey, SERVER_USER, type SshdOptions, startSshd } from "../support/sshd.ts";
import { openTerminal } from "../support/terminal.ts";
import { tool } from "../support/tools.ts";
import { Workspace } from "../support/workspace.ts";

const LINK = "https://login.example.com/a/1234";

describe.each(SSH_TRANSPORTS)("%s", (transport) => {
  async function overAlias(options?: SshdOptions, settings = {}) {
    const server = await startSshd(options);
    const workspace = new Workspace();
    workspace.targetOn(server);
    workspace.configure({ staging: { host: "myhost", remote_path: "~/app", transport, ...settings } });
    const program = (text: string) => {
      workspace.home.write({ program: `#!${tool("bash")}\n${text}\n` });
      chmodSync(workspace.home.path("program"), 0o755);
      return workspace.home.path("program");
    };
    const proxy = (first: string) => `ProxyCommand ${program(`${first}\nexec ${tool("busybox")} nc "$@"`)} %h %p`;
    return { workspace, server, program, proxy, block: hostBlock("myhost", server) };
  }

  test("a banner is shown, and stops the clock while the server waits", async () => {
    const folder = new Folder(temporaryFolder());
    folder.write({ banner: `To authenticate, visit: ${LINK}\n` });
    const { workspace, block } = await overAlias({ config: [`Banner ${folder.path("banner")}`] });
    // Holds the server's packets back on demand, as a server does that waits for a browser.
    const relay = `${tool("busybox")} nc "$@" | while :; do dd bs=65536 count=1 2>/dev/null >>~/chunk; [ -s ~/chunk ] || exit
cat ~/chunk; : >~/chunk; sleep 0.2; while [ -e ~/hold ]; do sleep 0.1; done; done`;
    workspace.home.write({ relay });
    writeSshConfig(workspace, ...block, "ConnectTimeout 4", `ProxyCommand sh ~/relay %h %p`);
    const call = workspace.start(["run", "echo in"]);
    await call.shows(LINK);
    workspace.home.write({ hold: "" });
    await Bun.sleep(4000);
    rmSync(workspace.home.path("hold"));
    expect(await call.finished).toMatchObject({ code: 0, stdout: "in\n" });
  });

  test("what a waiting ProxyCommand says is shown, and stops the clock", async () => {
    const { workspace, block, proxy } = await overAlias();
    const waiting = proxy(`echo Open ${LINK} >&2; until [ -e ~/opened ]; do sleep 0.1; done`);
    writeSshConfig(workspace, ...block, waiting, "ConnectTimeout 2");
    const call = workspace.start(["run", "echo in"]);
    await call.shows(LINK);
    await Bun.sleep(2200);
    workspace.home.write({ opened: "" });
    expect(await call.finished).toMatchObject({ code: 0, stdout: "in\n" });
  });

  test("a ProxyCommand asks on the terminal, and its connection stays warm", async () => {
    const { workspace, server, block, proxy } = await overAlias();
    const questions = `read -p "Account: " name </dev/tty; read -sp "PIN: " pin </dev/tty 2>/dev/tty
[ "$name $pin" = "ada 8642" ] || { echo denied >&2; exit 1; }`;
    writeSshConfig(workspace, ...block, proxy(questions));
    expect(await workspace.cli(["run", "true"])).toMatchObject({
      code: 255,
      stderr: expect.stringContaining("denied"),
    });
    workspace.home.write({ ".ssh/known_hosts": "" });
    const terminal = openTerminal(workspace, "remote-bridge run true && remote-bridge run 'echo in$((1+1))'");
    for (const [prompt, line] of Object.entries({ "Account:": "ada", "PIN:": "8642", "Trust this host?": "y" })) {
      await terminal.shows(prompt);
      terminal.type(line);
    }
    expect(await terminal.exitCode()).toBe(0);
    expect(terminal.screen()).toMatch(/^Account: ada\nPIN: *\n.*^in2$/ms);
    expect(server.logins).toBe(1);
  });

  test("a slow answer to the host key question still connects", async () => {
    const { workspace, block } = await overAlias({ config: ["LoginGraceTime 2"] });
    writeSshConfig(workspace, ...block);
    workspace.home.write({ ".ssh/known_hosts": "" });
    const terminal = openTerminal(workspace, "remote-bridge run true");
    await terminal.shows("Trust this host?");
    await Bun.sleep(2500);
    terminal.type("y");
    expect(await terminal.exitCode()).toBe(0);
    expect(terminal.screen()).toContain("Connecting again");
    expect(workspace.home.read(".ssh/known_hosts").trim().split("\n")).toHaveLength(1);
  });

  test("NoHostAuthenticationForLocalhost asks nothing and records nothing", async () => {
    const { workspace, block } = await overAlias();
    workspace.home.write({ ".ssh/known_hosts": "" });
    writeSshConfig(workspace, ...block, "NoHostAuthenticationForLocalhost yes");
    expect([(await workspace.cli(["run", "true"])).code, workspace.home.read(".ssh/known_hosts")]).toEqual([0, ""]);
  });

  if (transport === "ssh2") return;
  test.each(["", "1"])("a certificate from Match exec costs a deploy one login (NO_KEEPER=%s)", async (without) => {
    const authority = generateKey(`${temporaryFolder()}/authority`);
    const settings = { transport: "auto", restart_cmd: "true", health_check: { command: "true" } };
    const { workspace, server, program } = await overAlias(
      { config: [`TrustedUserCAKeys ${authority}.pub`] },
      settings,
    );
    const key = generateKey(workspace.home.path("my key"));
    const jump = await startSshd();
    workspace.targetOn(jump);
    const issue = program(`echo Signed in. >&2; printf x >>~/issued
${tool("ssh-keygen")} -q -s ${authority} -I me -n ${SERVER_USER} -V +5m '${key}.pub'`);
    const block = [...hostBlock("myhost", server, `"${key}"`), "ProxyJump jump", ...hostBlock("jump", jump)];
    writeSshConfig(workspace, `Match originalhost myhost exec ${issue}`, ...block);
    workspace.project.write({ "app.js": "new" });
    const deploy = await workspace.cli(["deploy"], { env: { REMOTEBRIDGE_NO_KEEPER: without } });
    expect(deploy).toMatchObject({ code: 0, stderr: expect.stringContaining("Signed in.") });
    expect([workspace.home.read("issued"), server.logins, jump.logins]).toEqual(["x", 1, 1]);
  });
});

test.each([
  ["darwin", "from the caller"],
  ["linux", "no route to it"],
])("on %s, a keeper that has no route leads to: %s", async (platform, outcome) => {
  const { env } = new Workspace();
  const { message, code, hint } = connectionError("connect_failed", "Could not connect to x: no route to it.", "");
  // Local Network privacy exists only on a Mac, so this stands in for the keeper that it has denied.
  const keeper = Link.listen(keeperAddress(env).path, (link) =>
    link.onMessage(() => link.send({ type: "failed", message, details: { code, hint } })),
  );
  afterTest(() => keeper.stop());
  const login = { signal: new AbortController().signal, emit() {} };
  const direct = async () => ({ forward: async () => "from the caller" });
  const transport = keptTransport(destinationOf({ host: "x" }, env), login, env, direct, platform);
  expect(await transport.forward("x", 1).catch(String)).toContain(outcome);
});
