import { expect, test } from "bun:test";
import { chmodSync, copyFileSync } from "node:fs";
import { hostBlock, keygen, SSH_TRANSPORTS, writeSshConfig } from "../support/connecting.ts";
import { SERVER_PASSWORD, startSshd } from "../support/sshd.ts";
import { overLocal, overSsh } from "../support/workspace.ts";

const BY_PASSWORD = { config: ["PasswordAuthentication yes", "PubkeyAuthentication no"] };

test.each(SSH_TRANSPORTS)("with %s, a stored password goes to its own account and no other", async (transport) => {
  const { workspace, server, target } = await overSsh({ transport }, BY_PASSWORD);
  const other = await startSshd(BY_PASSWORD);
  const elsewhere = { ...workspace.targetOn(other), transport };
  const login = async (settings: object) => {
    workspace.configure({ staging: settings });
    return (await workspace.cli(["run", "true"], { env: { MINE: SERVER_PASSWORD } })).code;
  };
  await workspace.cli(["secret", "set", "password", "--from-env", "MINE"]);
  expect([await login(target), await login(elsewhere)]).toEqual([0, 255]);

  // Both servers would take the password, so only a jump host that is not given it can fail this.
  const aliased = { host: "shop", remote_path: target.remote_path, transport };
  writeSshConfig(workspace, ...hostBlock("shop", server));
  expect(await login(aliased)).toBe(0);
  writeSshConfig(workspace, ...hostBlock("shop", server), "ProxyJump gate", ...hostBlock("gate", other));
  expect(await login(aliased)).toBe(255);
  writeSshConfig(workspace, ...hostBlock("shop", other));
  expect(await login(aliased)).toBe(255);
});

test.each(SSH_TRANSPORTS)("with %s, a passphrase comes from 1Password's program", async (transport) => {
  const { workspace, server, target } = await overSsh();
  const key = workspace.folder.path("locked");
  copyFileSync(server.clientKey, key);
  keygen("-p", "-a", "1", "-f", key, "-N", "open sesame");
  workspace.configure({ staging: { ...target, ssh_key: key, transport } });
  await workspace.cli(["secret", "set", "passphrase", "--from", "op://Servers/my key/password"]);
  expect((await workspace.cli(["run", "true"])).stderr).toContain("op is not on the PATH");

  // A stand-in, since the real one needs an account.
  workspace.folder.write({
    "bin/op": '#!/bin/sh\n[ "$3" = "op://Servers/my key/password" ] && printf "open sesame"\n',
  });
  chmodSync(workspace.folder.path("bin/op"), 0o755);
  const env = { PATH: `${workspace.folder.path("bin")}:${workspace.env.PATH}` };
  expect((await workspace.cli(["run", "true"], { env })).code).toBe(0);
  expect(JSON.stringify(workspace.home.files())).not.toContain("sesame");
});

test("references are listed and removed, and their variables reach no command", async () => {
  const { workspace } = overLocal();
  await workspace.cli(["secret", "set", "sudo", "--from-env", "MINE"]);
  expect((await workspace.cli(["secret", "list"])).stdout).toMatch(/sudo +this machine +the variable MINE/);
  const env = { MINE: "k9Xw-one", REMOTEBRIDGE_SUDO_PASSWORD: "k9Xw-two" };
  const shown = await workspace.cli(["run", "--yes", "touch x; env"], { env });
  expect([shown.stdout.includes("SUDO_ASKPASS="), shown.stdout.includes("k9Xw")]).toEqual([true, false]);

  for (const args of [["k9Xw"], ["sudo", "--from", "k9Xw"], ["sudo", "--from-env", "k9Xw!"]]) {
    const { code, stderr } = await workspace.cli(["secret", "set", ...args]);
    expect([code, stderr.includes("k9Xw")]).toEqual([2, false]);
  }
  expect((await workspace.cli(["secret", "remove", "sudo"])).code).toBe(0);
  expect((await workspace.json(["secret", "remove", "sudo"])).json.error.code).toBe("no_such_secret");
});
