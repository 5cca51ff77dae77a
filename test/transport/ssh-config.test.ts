import { describe, expect, test } from "bun:test";
import { chmodSync } from "node:fs";
import { resolveRoute } from "../../src/transport/ssh-config/route.ts";
import { tool } from "../support/tools.ts";
import { Workspace } from "../support/workspace.ts";

const login = { signal: new AbortController().signal, emit() {}, secret: async () => undefined };

/** The `ssh` on its PATH notes each start in ~/starts. For our reader, there is none. */
function resolverFor(files: Record<string, string | Uint8Array>, source = "ssh -G") {
  const { home, env } = new Workspace();
  home.write({ ...files, starts: "", "bin/ssh": `#!/bin/sh\nprintf x >>~/starts; exec ${tool("ssh")} "$@"\n` });
  Bun.spawnSync(["chmod", "-R", "go-w", home.root]);
  if (source === "ssh -G") chmodSync(home.path("bin/ssh"), 0o755);
  Object.assign(env, { PATH: home.path("bin"), SHELL: tool("bash") });
  const resolve = (host: string, more = {}) =>
    resolveRoute({ host, transport: "auto", env, cwd: home.root, ...more }, login);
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
Match originalhost bashism exec "[[ 1 == 1 ]]"
  HostName by-shell
Match originalhost assigning exec "LANG=C true"
  "HostName" by-assignment
  ChallengeResponseAuthentication no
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

describe.each(["ssh -G", "our reader"])("with %s", (source) => {
  test.each(["bashism", "assigning", "web1", "web9", "quoted", "db", "late", "both", "unknown"])(
    "reads %s as `ssh -G` does",
    async (host) => {
      const { home, env, resolve } = resolverFor(TRICKY, source);
      const printed = Bun.spawnSync([tool("ssh"), "-G", "-F", home.path(".ssh/config"), host], {
        env,
      }).stdout.toString();
      const theirs = (keyword) =>
        [...printed.matchAll(new RegExp(`^${keyword} (.*)$`, "gm"))].map(([, value]) => value);
      const { settings, identityFiles } = (await resolve(host)).last;
      const ours = { hostname: settings.hostname, port: `${settings.port}`, user: settings.user };
      for (const [keyword, value] of Object.entries(ours)) expect([value]).toEqual(theirs(keyword));
      for (const keyword of ["proxycommand", "proxyjump"])
        expect(settings.values[keyword] ?? []).toEqual(theirs(keyword));
      expect([settings.flag("kbdinteractiveauthentication", true) ? "yes" : "no"]).toEqual(
        theirs("kbdinteractiveauthentication"),
      );
      expect(settings.isFromSsh).toBe(source === "ssh -G");
      expect(identityFiles).toEqual(theirs("identityfile"));
    },
  );

  test("the target's own user, port and key come first", async () => {
    const { resolve } = resolverFor(TRICKY, source);
    const { last } = await resolve("web1", { user: "me", port: 2022, sshKey: "/keys/mine" });
    expect(last.server).toBe("me@web1.example.com port 2022");
    expect(last.identityFiles).toEqual(["/keys/mine", "/keys/with space", "/keys/common"]);
  });

  test("paths follow $HOME, tokens and variables, in a file with a byte order mark too", async () => {
    const config = "\ufeffHost a\n  User u\n  IdentityFile ~/.ssh/%r@%h\n  IdentityAgent ${XDG_RUNTIME_DIR}/agent\n";
    const { home, env, resolve } = resolverFor({ ".ssh/config": config }, source);
    const { last } = await resolve("a");
    expect(last.identityFiles).toEqual([home.path(".ssh/u@a")]);
    expect(last.agent).toBe(`${env.XDG_RUNTIME_DIR}/agent`);
    expect(last.userKnownHosts[0]).toBe(home.path(".ssh/known_hosts"));
  });

  test("jump hosts come in the order in which they are passed", async () => {
    const config = "Host app\n ProxyJump b,x@[::1]:2200\nHost b\n ProxyJump ssh://a\nHost *\n User u\n";
    const { jumps } = await resolverFor({ ".ssh/config": config }, source).resolve("app");
    expect(jumps.map(({ server }) => server)).toEqual(["u@a port 22", "u@b port 22", "x@::1 port 2200"]);
  });

  test("known_hosts files may have spaces, be relative, or be /dev/null", async () => {
    const config =
      'Host a\n UserKnownHostsFile "~/my hosts" /etc/more\nHost b\n UserKnownHostsFile /dev/null\nHost c\n GlobalKnownHostsFile x y\n';
    const { home, resolve } = resolverFor({ ".ssh/config": config }, source);
    expect((await resolve("a")).last.userKnownHosts).toEqual([home.path("my hosts"), "/etc/more"]);
    expect((await resolve("b")).last.userKnownHosts).toEqual([]);
    const { last } = await resolve("c");
    expect(last.userKnownHosts).toEqual([home.path(".ssh/known_hosts"), home.path(".ssh/known_hosts2")]);
    expect([last.globalKnownHosts, last.namesKeys]).toEqual([[home.path("x"), home.path("y")], false]);
  });
});

test("our reader fills in variables in User, as OpenSSH 10 does", async () => {
  const { resolve } = resolverFor({ ".ssh/config": "User ${LANG}-%n" }, "our reader");
  expect((await resolve("a")).last.settings.user).toBe("C.UTF-8-a");
});

test("`ssh -G` is started again only when one of its inputs has changed", async () => {
  const config = "Include conf.d/*\nIdentityAgent ${AGENT}\nMatch host other exec true\nUser x\n";
  const { home, env, resolve } = resolverFor({ ".ssh/config": config });
  const look = async (host = "a") => {
    const { settings, agent } = (await resolve(host)).last;
    return [settings.port, agent, home.read("starts").length];
  };
  env.AGENT = "/one";
  expect([await look(), await look()]).toEqual(Array(2).fill([22, "/one", 1]));
  env.AGENT = "/two";
  expect(await look()).toEqual([22, "/two", 2]);
  home.write({ ".ssh/conf.d/new": "Port 1" });
  chmodSync(home.path(".ssh/conf.d/new"), 0o600);
  expect(await look()).toEqual([1, "/two", 3]);
  home.write({ ".ssh/conf.d/new": "Port 2" });
  expect([await look(), await look()]).toEqual(Array(2).fill([2, "/two", 4]));
  // What a command will say cannot be known.
  expect([(await look("other"))[2], (await look("other"))[2]]).toEqual([5, 6]);
});

test("a file that `ssh` refuses is left to our reader", async () => {
  const { last } = await resolverFor({ ".ssh/config": "NoSuchKeyword yes\nPort 2200" }).resolve("a");
  expect([last.settings.port, last.settings.isFromSsh]).toEqual([2200, false]);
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
