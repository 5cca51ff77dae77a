import { expect, test } from "bun:test";
import { realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { userInfo } from "node:os";
import { release } from "../../scripts/release.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { overSsh } from "../support/workspace.ts";
import { mainLoop, SETTINGS } from "./support/main-loop.ts";
import { fitForWine, setUpWine, windowsPath } from "./support/wine.ts";

/** Runs a program from a batch file. Under Wine, a program can use only those files that Windows has opened for it. */
async function inBatch(wine: string, { project, folder }, env: object, command: string[], input = "") {
  const [stdin, stdout, stderr, batch] = ["stdin", "stdout", "stderr", "call.cmd"].map((name) =>
    windowsPath(folder.path(name)),
  );
  const line = `${command.map((word) => `"${word}"`).join(" ")} <${stdin} >${stdout} 2>${stderr}`;
  folder.write({ stdin: input, "call.cmd": `@${line}\r\n@exit %ERRORLEVEL%\r\n` });
  const options = { cwd: project.root, env, stdio: ["ignore", "ignore", "ignore"], timeout: 90_000 };
  const code = await Bun.spawn([wine, "cmd", "/c", batch], options).exited;
  return { code, stdout: folder.read("stdout"), stderr: folder.read("stderr") };
}

const RELAY = `const socket = require("net").connect(+process.argv[3], process.argv[2]);
process.stdin.pipe(socket).pipe(process.stdout);`;

test("the Windows executable, from its npm package, under Wine", async () => {
  const rig = await overSsh(SETTINGS);
  const { workspace, project, remote, server, target } = rig;
  const { folder } = workspace;
  const [, archive] = await release("windows-x64", temporaryFolder());
  Bun.spawnSync(["tar", "-xzf", archive, "-C", folder.root]);
  const executable = folder.path(`package/${JSON.parse(folder.read("package/package.json")).bin["remote-bridge"]}`);
  fitForWine(executable);
  const wine = setUpWine(folder.root);
  const env = { ...workspace.env, ...wine.env };
  Bun.spawnSync([wine.server, "--persistent"], { env, stdio: ["ignore", "ignore", "ignore"] });
  afterTest(() => Bun.spawnSync([wine.server, "--kill"], { env }));
  const run = (command: string[], input?: string) => inBatch(wine.program, workspace, env, command, input);
  const call = (args: string[], input?: string) => run([windowsPath(executable), ...args], input);

  // What npm itself writes into its folder of commands on Windows.
  await createRequire(realpathSync(Bun.which("npm")))("cmd-shim")(executable, folder.path("remote-bridge"));
  expect((await run([windowsPath(folder.path("remote-bridge.cmd")), "--version"])).stdout).toStartWith(
    "remote-bridge ",
  );

  const profile = `prefix/drive_c/users/${userInfo().username}`;
  folder.write({ [`${profile}/.ssh/known_hosts`]: server.knownHostsLine });
  workspace.configure({ staging: { ...target, ssh_key: windowsPath(server.clientKey) } });
  project.write({ "tool.mjs": "#!/usr/bin/env node\n", "lib.rs": "#![no_std]\n" });
  await mainLoop(rig, call);
  const modes = ["bin/greet", "tool.mjs", "lib.rs", "version"].map((path) => statSync(remote.path(path)).mode & 0o777);
  expect(modes).toEqual([0o755, 0o755, 0o644, 0o644]);

  folder.write({
    "my tools/relay.js": RELAY,
    "my tools/proxy.cmd": `@set BUN_BE_BUN=1\r\n@"${windowsPath(executable)}" %1 %2 %3\r\n`,
    [`${profile}/.ssh/config`]: `ProxyCommand "${windowsPath(folder.path("my tools/proxy.cmd"))}" "${windowsPath(folder.path("my tools/relay.js"))}" %h %p
UserKnownHostsFile /dev/null\r\nStrictHostKeyChecking no\r\n`,
  });
  const proxied = await call(["run", "echo through"]);
  expect(proxied).toMatchObject({ code: 0, stdout: "through\n", stderr: "" });
});
