import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { parse } from "jsonc-parser";
import { knownClients } from "../../src/mcp/install/clients.ts";
import { withEntry, withoutEntry } from "../../src/mcp/install/entry.ts";
import { adoptForwarded } from "../../src/mcp/install/variables.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { seeded } from "../support/random.ts";

const launch = { command: 'C:\\Program Files\\"é"\\remote-bridge', args: ["mcp"] };
const placeOf = (path) => ({ path, section: "servers", entry: (each) => ({ ...each }) });

test("JSON keeps every comment and setting, wherever they stand", () => {
  const place = placeOf("mcp.json");
  for (let seed = 0; seed < 500; seed++) {
    const { pick, chance } = seeded(seed);
    const comments = [];
    const note = () => `note${comments.push(0)}x`;
    const gap = () =>
      pick([() => "", () => " ", () => "\n  ", () => `/* ${note()}, } */`, () => ` // ${note()}, }\n`])();
    const object = (members) =>
      `{${gap()}${members.map((member) => gap() + member + gap()).join(",")}${members.length && chance(0.3) ? "," : ""}${gap()}}`;
    const servers = ['"a": {"url": "http://x/*y"}', '"remote-bridge": {"command": "old"}', '"b": []'].filter(() =>
      chance(0.5),
    );
    const text = gap() + object(['"theme": 1', ...(chance(0.8) ? [`"servers": ${object(servers)}`] : [])]) + gap();
    const { "remote-bridge": _ours, ...others } = parse(text).servers ?? {};

    const installed = withEntry(place, text, launch);
    const removed = withoutEntry(place, installed);
    expect(parse(installed)).toEqual({ theme: 1, servers: { ...others, "remote-bridge": launch } });
    expect(parse(removed)).toEqual({ theme: 1, servers: others });
    expect(withEntry(place, installed, launch)).toBe(installed);
    for (const edited of [installed, removed]) expect(edited.match(/note\d+x/g)).toEqual(text.match(/note\d+x/g));
  }
});

test("TOML tells a table's header from the same text in a string", () => {
  const place = placeOf("config.toml");
  const text = 'prompt = """\n[servers.remote-bridge]\ncommand = "x"\n"""\n\n[[list]]\na = [\n["b"]\n]\n';
  const installed = withEntry(place, text, launch);
  expect(Bun.TOML.parse(installed)).toEqual({ ...Bun.TOML.parse(text), servers: { "remote-bridge": launch } });
  expect(withoutEntry(place, installed)).toBe(text);
});

test.each([
  ["the usual build", { "Roaming/Claude/x": "" }, ["usual"]],
  [
    "a fresh MSIX build",
    { "Local/Packages/Claude_pzs8/LocalCache/x": "", "Local/Packages/ClaudeFan_1/x": "" },
    ["msix"],
  ],
  [
    "an MSIX build that still reads the usual file",
    { "Local/Packages/Claude_pzs8/LocalCache/x": "", usual: "" },
    ["usual"],
  ],
  ["both builds", { msix: "", usual: "" }, ["msix", "usual"]],
])("on Windows, Claude Desktop's file is found for %s", (_, files, expected) => {
  const paths = {
    usual: "Roaming/Claude/claude_desktop_config.json",
    msix: "Local/Packages/Claude_pzs8/LocalCache/Roaming/Claude/claude_desktop_config.json",
  };
  const folder = new Folder(temporaryFolder()).write(
    Object.fromEntries(Object.keys(files).map((name) => [paths[name] ?? name, ""])),
  );
  Object.assign(process.env, { APPDATA: folder.path("Roaming"), LOCALAPPDATA: folder.path("Local") });
  afterTest(() => ["APPDATA", "LOCALAPPDATA"].map((name) => delete process.env[name]));
  const { user, signs } = knownClients("win32").find(({ name }) => name === "claude-desktop");
  expect(user.map(({ path }) => path)).toEqual(expected.map((name) => folder.path(paths[name])));
  expect(signs.some(existsSync)).toBe(true);
});

test.each([
  ["/own", "${env:SSH_AUTH_SOCK}", "/own"],
  [undefined, "/relayed", "/relayed"],
  ["$SSH_AUTH_SOCK", undefined, undefined],
  ["", "{env:SSH_AUTH_SOCK}", undefined],
])("the agent %p, relayed as %p, is %p", (own, relayed, expected) => {
  const env = { SSH_AUTH_SOCK: own, REMOTEBRIDGE_CLIENT_SSH_AUTH_SOCK: relayed };
  adoptForwarded(env);
  expect(env.SSH_AUTH_SOCK).toBe(expected);
});
