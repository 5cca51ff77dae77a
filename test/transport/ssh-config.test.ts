import { expect, test } from "bun:test";
import { resolveRoute } from "../../src/transport/ssh-config/route.ts";
import { tool } from "../support/tools.ts";
import { Workspace } from "../support/workspace.ts";

function resolverFor(files: Record<string, string | Uint8Array>) {
  const { home, env } = new Workspace();
  home.write(files);
  Bun.spawnSync(["chmod", "-R", "go-w", home.root]);
  const resolve = (host: string, more = {}) => resolveRoute({ host, transport: "auto", env, cwd: home.root, ...more });
  return { home, env, resolve };
}

const TRICKY = {
  ".ssh/config": `# Settings
Include conf.d/*.conf missing
Host web? !web9
  HostName %h.Example.com
  User=webmaster
  IdentityFile "/keys/with space"
Host "quoted" other   # a remark
\tPORT = 2201
  hostname 2001:db8::1
  Include ~/.ssh/inner
  User after-include
Match host *.example.com user webmaster
  Port 2202
Match originalhost db exec "test %h = db.internal"
  User dba
Match !host db.internal exec false
  User never
Match final host late.example.org
  Port 2204
Host late
  HostName late.example.org
Host late.example.org
  User second-pass
Host both
  ProxyCommand nc -X connect "%h" %p
  ProxyJump ignored
Host *
  User fallback
  IdentityFile /keys/common
  HostKeyAlias shared
`,
  ".ssh/conf.d/20-b.conf": "Host db\n  HostName loses\n  Port 2203\n",
  ".ssh/conf.d/10-a.conf": "Host db\r\n  HostName db.internal\r\n",
  ".ssh/conf.d/.hidden.conf": "Host db\n  Port 1\n",
  ".ssh/inner": "IdentityFile /keys/inner\nHost nothing\n  User never\n",
};

test.each(["web1", "web9", "quoted", "db", "late", "both", "unknown"])("reads %s as `ssh -G` does", async (host) => {
  const { home, env, resolve } = resolverFor(TRICKY);
  const printed = Bun.spawnSync([tool("ssh"), "-G", "-F", home.path(".ssh/config"), host], { env }).stdout.toString();
  const theirs = (keyword) => [...printed.matchAll(new RegExp(`^${keyword} (.*)$`, "gm"))].map(([, value]) => value);
  const { settings, identityFiles } = (await resolve(host)).last;
  const ours = { hostname: settings.hostname, port: `${settings.port}`, user: settings.user };
  for (const [keyword, value] of Object.entries(ours)) expect([value]).toEqual(theirs(keyword));
  for (const keyword of ["proxycommand", "proxyjump"]) expect(settings.values[keyword] ?? []).toEqual(theirs(keyword));
  expect(identityFiles).toEqual(theirs("identityfile"));
});

test("the target's own user, port and key come first", async () => {
  const { resolve } = resolverFor(TRICKY);
  const { last } = await resolve("web1", { user: "me", port: 2022, sshKey: "/keys/mine" });
  expect(last.server).toBe("me@web1.example.com port 2022");
  expect(last.identityFiles).toEqual(["/keys/mine", "/keys/with space", "/keys/common"]);
});

test("paths follow $HOME, tokens and variables, in a file with a byte order mark too", async () => {
  const config = "\ufeffHost a\n  User u\n  IdentityFile ~/.ssh/%r@%h\n  IdentityAgent ${XDG_RUNTIME_DIR}/agent\n";
  const { home, env, resolve } = resolverFor({ ".ssh/config": config });
  const { last } = await resolve("a");
  expect(last.identityFiles).toEqual([home.path(".ssh/u@a")]);
  expect(last.agent).toBe(`${env.XDG_RUNTIME_DIR}/agent`);
  expect(last.userKnownHosts[0]).toBe(home.path(".ssh/known_hosts"));
});

test("jump hosts come in the order in which they are passed", async () => {
  const config = "Host app\n ProxyJump b,x@[::1]:2200\nHost b\n ProxyJump ssh://a\nHost *\n User u\n";
  const { jumps } = await resolverFor({ ".ssh/config": config }).resolve("app");
  expect(jumps.map(({ server }) => server)).toEqual(["u@a port 22", "u@b port 22", "x@::1 port 2200"]);
});

test.each([
  ["ProxyJump a", "circle"],
  ["Include config", "circle"],
  ['User "open', "line 1"],
  ["Port many", "not a port"],
  ["Match host", "needs an argument"],
])("a config with `%s` is refused", async (line, problem) => {
  await expect(resolverFor({ ".ssh/config": line }).resolve("a")).rejects.toThrow(problem);
});
