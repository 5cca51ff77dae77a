import { expect, test } from "bun:test";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { connectMcp } from "../support/mcp.ts";
import { SERVER_PASSWORD } from "../support/sshd.ts";
import { openTerminal } from "../support/terminal.ts";
import { overSsh } from "../support/workspace.ts";
import { startBus, startKeyring } from "./support/keyring.ts";

const LONG = 120_000;

test(
  "a login password goes into the keyring, serves MCP, and leaves it again",
  async () => {
    const { workspace, server } = await overSsh({ ssh_key: undefined }, { config: ["PasswordAuthentication yes"] });
    const keyring = await startKeyring(workspace);
    expect((await workspace.cli(["run", "true"])).code).toBe(255);

    const terminal = openTerminal(workspace, "remote-bridge secret set password");
    await terminal.shows("Type the login password");
    terminal.type(SERVER_PASSWORD);
    expect([await terminal.exitCode(), keyring.itemCount()]).toEqual([0, 1]);
    expect(terminal.screen()).not.toContain(SERVER_PASSWORD);
    expect((await workspace.json(["secret", "list"])).json.secrets).toEqual([
      { kind: "password", account: `deploy@127.0.0.1 port ${server.port}`, from: "keyring" },
    ]);

    const mcp = await connectMcp(workspace);
    expect((await mcp.call("run_remote_command", { command: "echo in" })).isError).toBe(false);
    expect((await mcp.tools()).filter(({ name }) => /secret/.test(name))).toEqual([]);
    const files = readdirSync(workspace.folder.root, { recursive: true, encoding: "utf8" })
      .map((path) => workspace.folder.path(path))
      .filter((path) => statSync(path).isFile());
    expect(files.filter((path) => readFileSync(path).includes(SERVER_PASSWORD))).toEqual([]);

    expect([(await workspace.cli(["secret", "remove", "password"])).code, keyring.itemCount()]).toEqual([0, 0]);
    await workspace.cli(["secret", "set", "password"], { input: "earlier" });
    await workspace.cli(["secret", "set", "password", "--from-env", "MINE"]);
    expect(keyring.itemCount()).toBe(0);
  },
  LONG,
);

test(
  "a keyring that is missing, locked or silent is named as the cause",
  async () => {
    const { workspace } = await overSsh({ ssh_key: undefined }, { config: ["PasswordAuthentication yes"] });
    const set = async () => (await workspace.json(["secret", "set", "password"], { input: SERVER_PASSWORD })).json;
    await startBus(workspace);
    expect((await set()).error.code).toBe("no_keyring");
    expect((await workspace.json(["secret", "list"])).json.secrets).toEqual([]);

    const keyring = await startKeyring(workspace);
    expect((await set()).ok).toBe(true);
    const withheld = await workspace.cli(["run", "true"], { env: { DBUS_SESSION_BUS_ADDRESS: undefined } });
    expect(withheld).toMatchObject({
      code: 255,
      stderr: expect.stringContaining("DBUS_SESSION_BUS_ADDRESS is not set"),
    });

    keyring.lock();
    expect(await workspace.cli(["run", "true"])).toMatchObject({
      code: 255,
      stderr: expect.stringContaining("locked"),
    });
    expect((await set()).error.code).toBe("keyring_locked");
    expect((await workspace.json(["secret", "remove", "password"])).json.error.code).toBe("keyring_locked");
    expect((await workspace.json(["secret", "list"])).json.secrets).toHaveLength(1);

    keyring.freeze();
    expect((await set()).error.message).toContain("did not answer");
  },
  LONG,
);
