import { expect, test } from "bun:test";
import { knownClients } from "../../src/mcp/install/clients.ts";
import { withEntry } from "../../src/mcp/install/entry.ts";

test("an earlier Codex entry gains the keyring's variable, and keeps the user's", () => {
  const {
    user: [user],
  } = knownClients().find(({ name }) => name === "codex");
  const before = '[mcp_servers.remote-bridge]\ncommand = "rb"\nargs = ["mcp"]\nenv_vars = ["MINE", "SSH_AUTH_SOCK"]\n';
  const after = withEntry(user, before, { command: "rb", args: ["mcp"] });
  expect(Bun.TOML.parse(after)).toMatchObject({
    mcp_servers: { "remote-bridge": { env_vars: ["MINE", "SSH_AUTH_SOCK", "DBUS_SESSION_BUS_ADDRESS"] } },
  });
  expect(withEntry(user, after, { command: "rb", args: ["mcp"] })).toBe(after);
});
