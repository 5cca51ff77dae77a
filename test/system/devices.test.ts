import { expect, test } from "bun:test";
import { chmodSync, existsSync } from "node:fs";
import { join } from "node:path";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { connectMcp } from "../support/mcp.ts";
import { killAllWithHome } from "../support/processes.ts";
import { startSshd } from "../support/sshd.ts";
import { tool, unpacked } from "../support/tools.ts";
import { waitFor } from "../support/wait.ts";
import { Workspace } from "../support/workspace.ts";

/** FRR's daemons in a network namespace of their own, behind an sshd whose login shell is vtysh. */
async function router(settings = {}) {
  const root = existsSync("/usr/lib/frr/zebra") ? "/" : unpacked("frr");
  const folder = new Folder(temporaryFolder());
  const libraries = join(root, `usr/lib/${process.arch === "x64" ? "x86_64" : "aarch64"}-linux-gnu`);
  const found = `LD_LIBRARY_PATH=${libraries}:${libraries}/frr`;
  const daemon = (name) =>
    `${join(root, "usr/lib/frr", name)} -u root -g root -P 0 --vty_socket ${folder.root} -z ${folder.path("zserv")} -i ${folder.path(`${name}.pid`)} -f /dev/null`;
  folder.write({
    "vtysh.conf": "hostname edge1\n",
    "pam.d/frr": "auth sufficient pam_permit.so\naccount sufficient pam_permit.so\n",
    // The daemons insist that their user is in this group.
    group: "root:x:0:\nfrrvty:x:0:root\n",
    vtysh: `#!/bin/sh\n${found} exec ${tool("unshare")} -m sh -c 'mount --bind "$0" /etc/pam.d; exec "$@"' ${folder.path("pam.d")} ${join(root, "usr/bin/vtysh")} --vty_socket ${folder.root} --config_dir ${folder.root} "$@"\n`,
  });
  chmodSync(folder.path("vtysh"), 0o755);
  const start = `mount -t tmpfs none /run; mount -t tmpfs none /var/tmp; mount --bind ${folder.path("group")} /etc/group
export ${found}; ${daemon("zebra")} & ${daemon("staticd")}`;
  Bun.spawn([tool("unshare"), "-nm", "sh", "-c", start], {
    env: { HOME: folder.root, PATH: process.env.PATH },
    stdio: ["ignore", "ignore", Bun.file(folder.path("log"))],
  });
  afterTest(() => killAllWithHome(folder.root));
  await waitFor(
    () => folder.has("zebra.vty") && folder.has("staticd.vty"),
    () => folder.read("log"),
  );
  const workspace = new Workspace();
  const { remote_path: _, ...address } = workspace.targetOn(await startSshd({ shell: folder.path("vtysh") }));
  const configure = (more) => workspace.configure({ edge: { ...address, device: "frr", ...settings, ...more } });
  configure({});
  return { workspace, configure };
}

const CONFIGURE = "conf t\nip route 198.51.100.0/24 blackhole\nenable password Hunter2Hunter2\nend";

test.each(["ssh2", "openssh"])(
  "with %s, a router is inspected freely, and configured after a yes",
  async (transport) => {
    const { workspace, configure } = await router({ transport });
    expect(await workspace.cli(["run", "sh ver"])).toMatchObject({
      stderr: "",
      stdout: expect.stringMatching(/^FRRouting/),
    });
    expect((await workspace.cli(["run", CONFIGURE])).code).toBe(77);
    expect((await workspace.cli(["run", "wr t"])).stdout).not.toContain("blackhole");
    expect((await workspace.cli(["run", "--yes", CONFIGURE])).code).toBe(0);
    expect((await workspace.cli(["run", "show running-config | include route"])).stdout).toBe(
      "ip route 198.51.100.0/24 blackhole\n",
    );
    expect((await workspace.cli(["run", "show run"])).stdout).toMatch(/enable password \[REDACTED/);

    const rejected = await workspace.cli([
      "run",
      "--yes",
      "conf t\nno such thing\nno ip route 198.51.100.0/24 blackhole",
    ]);
    expect([rejected.code, rejected.stdout]).toEqual([1, expect.stringContaining("Unknown command")]);
    configure({ mode: "readonly" });
    expect((await workspace.cli(["run", "--yes", `sh ver\n${CONFIGURE}`])).code).toBe(77);
    expect((await workspace.cli(["run", "show run"])).stdout).toContain("blackhole");
    expect(JSON.stringify(workspace.auditRecords)).not.toContain("Hunter2");
  },
);

test("MCP runs a line, and all that needs files or a shell is refused with the reason", async () => {
  const { workspace } = await router();
  const mcp = await connectMcp(workspace);
  expect(await mcp.call("run_remote_command", { command: "show version" })).toMatchObject({
    isError: false,
    text: expect.stringContaining("FRRouting"),
  });
  expect((await mcp.call("read_remote_file", { path: "frr.conf" })).text).toContain("network device");
  for (const args of [
    ["sync"],
    ["deploy"],
    ["status"],
    ["apply"],
    ["run", "--detach", "show version"],
    ["run", "--rehearse", "show version"],
  ]) {
    const { json } = await workspace.json(args, { input: "```text a.txt\na\n```\n" });
    expect([args, json.error.code, workspace.project.has("a.txt")]).toEqual([args, "device_unsupported", false]);
  }
});
