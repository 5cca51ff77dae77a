import { describe, expect, test } from "bun:test";
import { chmodSync, lstatSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { parseProject } from "../../src/config/load.ts";
import { toEntry } from "../../src/sync/local/entry.ts";
import { asEarlier, scanProject } from "../../src/sync/local/scan.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { seeded } from "../support/random.ts";
import { tool } from "../support/tools.ts";

/** A folder to scan, with git's user settings taken from `outside`. */
function scratch() {
  const outside = new Folder(temporaryFolder());
  const variables = { GIT_CONFIG_GLOBAL: outside.path("gitconfig"), XDG_CONFIG_HOME: outside.path("config") };
  for (const [name, value] of Object.entries(variables)) {
    const before = process.env[name];
    process.env[name] = value;
    afterTest(() => (before === undefined ? delete process.env[name] : Object.assign(process.env, { [name]: before })));
  }
  const top = new Folder(outside.path("top"));
  mkdirSync(top.root);
  const git = (args: string[], cwd = top.root) => {
    const env = { ...variables, HOME: outside.root, GIT_CONFIG_NOSYSTEM: "1", PATH: process.env.PATH };
    const settings = ["user.name=test", "user.email=test@example.com", "protocol.file.allow=always"];
    const result = Bun.spawnSync([tool("git"), ...settings.flatMap((each) => ["-c", each]), ...args], { cwd, env });
    if (!result.success) throw new Error(`${result.stderr}`);
    return `${result.stdout}`;
  };
  const gitFiles = (cwd = top.root) =>
    git(["ls-files", "-z", "-o", "--exclude-standard"], cwd).split("\0").filter(Boolean).sort();
  return { outside, top, git, gitFiles };
}

function scan(
  root: string,
  settings = {},
  { config = "remotebridge.yaml", beforeReading = undefined, earlier = undefined } = {},
) {
  const text = JSON.stringify({ targets: { one: { host: "example.com", remote_path: "/srv", ...settings } } });
  const project = parseProject(text, { root, path: `${root}/${config}` });
  return scanProject(project, project.targets.get("one"), { beforeReading, earlier });
}

const filesOf = (tree) => tree.entries.flatMap(({ kind, path }) => (kind === "folder" ? [] : [path])).sort();
const empty = (...paths: string[]) => Object.fromEntries(paths.map((path) => [path, ""]));

describe("agrees with git ls-files", () => {
  const NAMES = [
    "a",
    "b",
    "ab",
    "A",
    "Ab",
    "a.log",
    "b.LOG",
    "a b",
    "a ",
    "é",
    "éa",
    "#a",
    "!a",
    "[a]",
    "-",
    "a*",
    "1",
  ];
  const WILD = `* ** ? ?? a* *b *.log *.* *a* [ab] [!a] [^a]* [a-c]? []a] [a-] [[:alpha:]] [[:upper:][:digit:]]* [é]*
    [a [[:no:]] \\#a \\!a \\[a] a\\* a\\ ?a a**b *** [\\]a] [z-a] [--1]`.split(/\s+/);

  function generate(seed: number, folder: Folder) {
    const random = seeded(seed);
    const pattern = () => {
      const names = Array.from({ length: random.pick([1, 1, 1, 2, 2, 3, 4]) }, () =>
        random.pick(random.pick([NAMES.slice(0, 4), NAMES, WILD, ["*", "**", "a\\ "]])),
      );
      const [start, end] = [random.pick(["", "", "/", "!", "!", "!/"]), random.pick(["", "", "", "/", "  ", "/ "])];
      return start + names.join("/") + end;
    };
    const rules = () => Array.from({ length: 1 + random.int(5) }, pattern).join(random.pick(["\n", "\r\n"]));
    const paths: string[] = [];
    const fill = (prefix: string, depth: number) => {
      if (random.chance(0.4)) folder.write({ [`${prefix}.gitignore`]: `${rules()}\n` });
      for (const name of new Set(
        Array.from({ length: 6 }, () => random.pick(random.pick([NAMES.slice(0, 4), NAMES]))),
      )) {
        if (depth < 3 && random.chance(0.4)) fill(`${prefix}${name}/`, depth + 1);
        else paths.push(prefix + name);
      }
    };
    fill("", 0);
    folder.write(empty(...paths));
    return { paths, rules };
  }

  test.each([false, true])("on generated trees (ignorecase %p)", (ignoreCase) => {
    const { outside, top, git, gitFiles } = scratch();
    git(["init"]);
    git(["config", "core.ignorecase", `${ignoreCase}`]);
    let [kept, all] = [0, 0];
    for (let seed = 0; seed < Number(process.env.SEEDS ?? 60); seed++) {
      const project = new Folder(top.path("apps/shop"));
      const { paths, rules } = generate(seed, project);
      const outer = () => `${rules()}\n!/apps\n!/apps/shop\n`;
      top.write({ ".git/info/exclude": outer(), "apps/.gitignore": `${rules()}\n!/shop\n` });
      outside.write({ "config/git/ignore": seed % 3 === 0 ? rules() : "" });
      const tree = scan(project.root);
      const expected = gitFiles(project.root);
      expect(filesOf(tree), `seed ${seed}`).toEqual(expected);
      expect(paths.filter((path) => tree.isIgnored(path, false) === expected.includes(path))).toEqual([]);
      [kept, all] = [kept + expected.length, all + paths.length];
      project.remove("");
    }
    expect(kept / all).toBeWithin(0.2, 0.9);
  });

  test("in a worktree, with the user's own excludes file named in an included config", () => {
    const { outside, top, git, gitFiles } = scratch();
    git(["init"]);
    git(["commit", "--allow-empty", "-m", "start"]);
    git(["worktree", "add", outside.path("tree")]);
    top.write({ ".git/info/exclude": "*.shared\n" });
    outside.write({
      gitconfig: "[include]\n\tpath = more\n",
      more: `[Core]\n\texcludesFile = "${outside.path("my #rules")}" ; mine\n[other]\nexcludesfile = no\n`,
      "my #rules": "*.mine\n",
      ...empty("tree/a.shared", "tree/a.mine", "tree/a.js"),
    });
    expect(gitFiles(outside.path("tree"))).toEqual(["a.js"]);
    expect(filesOf(scan(outside.path("tree")))).toEqual(["a.js"]);
  });
});

test("a submodule's files are sent by its own rules, without its .git", () => {
  const { outside, top, git } = scratch();
  outside.write({ "lib/.gitignore": "*.o\n", ...empty("lib/dist/lib.js") });
  for (const args of [["init"], ["add", "."], ["commit", "-m", "start"]]) git(args, outside.path("lib"));
  git(["init"]);
  git(["submodule", "add", outside.path("lib"), "lib"]);
  top.write({ ".gitignore": "dist\n", ".git/modules/lib/info/exclude": "*.own\n" });
  top.write(empty("dist/app.js", "lib/a.o", "lib/a.own"));
  expect(filesOf(scan(top.root))).toEqual([".gitignore", ".gitmodules", "lib/.gitignore", "lib/dist/lib.js"]);
});

test("a .gitignore outside any repository reaches into the clones below it", () => {
  const { top, git } = scratch();
  git(["init", "api"]);
  top.write({ ".gitignore": ".env\n", ...empty("api/.env", "api/app.js") });
  expect(filesOf(scan(top.root))).toEqual([".gitignore", "api/app.js"]);
});

test("a project that an outer repository ignores whole stands alone", () => {
  const { top, git } = scratch();
  git(["init"]);
  top.write({ ".gitignore": "*\n", "code/shop/.gitignore": "*.log\n", ...empty("code/shop/a.js", "code/shop/a.log") });
  expect(filesOf(scan(top.path("code/shop")))).toEqual([".gitignore", "a.js"]);
});

const RULES = "*.log\n/é/\n!keep.log";
test.each(
  Object.entries({
    BOM: `\ufeff${RULES}`,
    CRLF: `${RULES.replaceAll("\n", "\r\n")}\r`,
    CR: RULES.replaceAll("\n", "\r"),
    "trailing spaces": `${RULES.replaceAll("\n", "  \n")} `,
    "UTF-16": Buffer.from(`\ufeff${RULES.replaceAll("\n", "\r\n")}`, "utf16le"),
    "UTF-16 BE with no mark": Buffer.from(RULES, "utf16le").swap16(),
    "a Latin-1 comment": Buffer.concat([Buffer.from("# caf\xe9\n", "latin1"), Buffer.from(RULES)]),
    "UTF-16 appended by PowerShell": Buffer.concat([
      Buffer.from("/é/\n"),
      Buffer.from("*.log\r\n!keep.log\r\n", "utf16le"),
    ]),
  }),
)("reads a .gitignore with %s", (_, content) => {
  const { top } = scratch();
  top.write({ ".gitignore": content, ...empty("a.log", "keep.log", "é/a", "a.js") });
  expect(filesOf(scan(top.root))).toEqual([".gitignore", "a.js", "keep.log"]);
});

test("a pattern of many stars ends", () => {
  const { top } = scratch();
  top.write({
    ".gitignore": `${"*a".repeat(40)}*b*\n${"**/a/".repeat(20)}b`,
    ...empty(`${"a/".repeat(40)}${"a".repeat(200)}`),
  });
  expect(filesOf(scan(top.root))).toHaveLength(2);
});

describe("exclude and include", () => {
  const PATHS = `app.js a.log dist/app.js dist/app.js.map dist/css/a.css dist/a.log docs/a.md docs/b.md
    node_modules/x/dist/x.js node_modules/y/y.js node_modules/y/dist/y.js`.split(/\s+/);

  test.each([
    [{ exclude: ["docs/"] }, "app.js"],
    [{ exclude: ["*", "!*/", "!*.js"] }, "app.js"],
    [{ exclude: ["./docs/*", "!a.md", "/app.js"] }, "docs/a.md"],
    [{ exclude: ["docs/"], include: ["docs/a.md", "*.log"] }, "a.log app.js docs/a.md"],
    [{ exclude: ["*.md", "*.map"], include: ["dist/"] }, "app.js dist/a.log dist/app.js dist/css/a.css"],
    [{ exclude: ["docs"], include: ["dist/", "!*.map", "!css/"] }, "app.js dist/a.log dist/app.js"],
    [{ exclude: ["docs"], include: ["dist/**/*.css", "**/*.js"] }, "app.js dist/css/a.css"],
    [{ exclude: ["docs"], include: ["node_modules/y/y.js", "/dist/none"] }, "app.js node_modules/y/y.js"],
    [{ exclude: ["*"], include: ["node_modules/*/y.js", "css"] }, "node_modules/y/y.js"],
  ])("%j", (settings, expected) => {
    const { top } = scratch();
    top.write({ ".gitignore": "node_modules\ndist\n*.log\n.gitignore\n", ...empty(...PATHS) });
    const tree = scan(top.root, settings);
    expect(filesOf(tree).join(" ")).toBe(expected);
    expect(PATHS.filter((path) => !tree.isIgnored(path, false)).sort()).toEqual(filesOf(tree));
    const listed = new Set([""]);
    for (const { path, kind } of tree.entries) {
      expect(listed).toContain(path.replace(/\/?[^/]+$/, ""));
      expect(tree.isIgnored(path, kind === "folder")).toBe(false);
      listed.add(path);
    }
  });

  test("an ignored folder is read only if a pattern names it, and sent only if something in it is", () => {
    const { top } = scratch();
    top.write({ ".gitignore": "node_modules\ndist\n", ...empty(...PATHS) });
    const read = [];
    const tree = scan(
      top.root,
      { include: ["*.js", "y/", "dist/css/none"] },
      { beforeReading: (each) => read.push(each) },
    );
    expect(read).toEqual(["", "dist", "dist/css", "docs"]);
    expect(tree.entries.map(({ path }) => path)).not.toContain("dist");
    expect([tree.isIgnored("dist", true), tree.isIgnored("gone/node_modules/a", false)]).toEqual([true, true]);
    expect(tree.isIgnored("gone/a", false)).toBe(false);
  });
});

test("a file of an earlier scan needs no matching, until any rule changes", () => {
  const { top } = scratch();
  top.write({ ".gitignore": "*.log\n", ...empty("a.log", "src/a.js") });
  const first = scan(top.root);
  const claimed = { rulesKey: first.rulesKey, files: new Set(["a.log"]) };
  expect(filesOf(scan(top.root, {}, { earlier: claimed }))).toContain("a.log");
  expect(filesOf(scan(top.root, { exclude: ["*.js"] }, { earlier: asEarlier(first) }))).toEqual([".gitignore"]);
  top.write({ "src/.gitignore": "*\n" });
  expect(filesOf(scan(top.root, {}, { earlier: asEarlier(first) }))).toEqual([".gitignore"]);
});

test("a known folder needs no matching either, and may be unreadable once it is ignored", () => {
  const { top } = scratch();
  top.write({ ".gitignore": "*.log\n", ...empty("data/a.db", "data/b.log", "data/deep/c.db") });
  const first = scan(top.root);
  const earlier = { rulesKey: first.rulesKey, files: new Set(first.entries.map(({ path }) => path)) };
  top.write(empty("data/deep/d.log", "data/deep/e.db"));
  expect(scan(top.root, {}, { earlier }).entries).toEqual(scan(top.root).entries);
  top.write({ ".gitignore": "data/\n" });
  const beforeReading = (folder) => {
    if (folder === "data") throw Object.assign(new Error("denied"), { code: "EACCES", errno: -13, syscall: "scandir" });
  };
  expect(filesOf(scan(top.root, {}, { earlier, beforeReading }))).toEqual([".gitignore"]);
});

test("our own files are never sent, whatever include says", () => {
  const { top } = scratch();
  const own = `.git/HEAD sub/.GIT .remote_bridge/last remotebridge.yaml sub/remotebridge.yaml .remotebridge.yaml
    conf/[prod].yml logs/audit logs/audit.jsonl sub/.remote-bridge-tmp-1 www/app.js`.split(/\s+/);
  top.write(empty(...own, "app.js", "logs/other", "conf/p.yml"));
  symlinkSync("[prod].yml", top.path("conf/link.yml"));
  const settings = { include: ["**", ...own], audit_log: "logs/audit", transport: "local", remote_path: "www" };
  const tree = scan(top.root, settings, { config: "conf/link.yml" });
  expect(filesOf(tree)).toEqual(["app.js", "conf/p.yml", "logs/other"]);
  expect(own.filter((path) => !tree.isIgnored(path, false))).toEqual([]);
});

test("lists empty folders, links and modes, follows no link, and skips a pipe", () => {
  const { outside, top } = scratch();
  top.write({ "run\n.sh": "#!", ".gitignore": "out/\n" });
  chmodSync(top.path("run\n.sh"), 0o755);
  mkdirSync(top.path("void"));
  symlinkSync(outside.root, top.path("out"));
  Bun.spawnSync(["mkfifo", top.path("pipe")]);
  expect(scan(top.root).entries.slice(1)).toMatchObject([
    { path: "out", kind: "link", linkTarget: outside.root },
    { path: "run\n.sh", kind: "file", size: 2, mode: 0o100755 },
    { path: "void", kind: "folder" },
  ]);
});

test("what vanishes during the scan is left out, but a vanished root is an error", () => {
  const { top } = scratch();
  top.write(empty("a/one", "b/two", "c", "d"));
  const beforeReading = (folder) => folder === "a" && ["a", "c"].map((name) => top.remove(name));
  expect(scan(top.root, {}, { beforeReading }).entries.map(({ path }) => path)).toEqual(["b", "b/two", "d"]);
  expect(() => scan(top.root, {}, { beforeReading: () => top.remove("") })).toThrow(`Cannot read ${top.root}`);
});

test("a folder that cannot be read is an error that names it, unless it is ignored", () => {
  const { top } = scratch();
  top.write(empty("src/locked/a"));
  // Root reads through any mode, so the refusal is raised in place of the listing.
  const beforeReading = (folder) => {
    if (folder === "src/locked") throw Object.assign(new Error("denied"), { code: "EACCES" });
  };
  expect(() => scan(top.root, {}, { beforeReading })).toThrow("Cannot read src/locked (EACCES)");
  expect(filesOf(scan(top.root, { exclude: ["locked/"] }, { beforeReading }))).toEqual([]);
});

test("a name that is not UTF-8 gets a warning, unless it is ignored", () => {
  const { top } = scratch();
  top.write({ ".gitignore": "*.log\n", ...empty("twin\ufffd") });
  for (const name of ["caf\xe9", "caf\xe9.log", "twin\xff"]) writeFileSync(Buffer.from(top.path(name), "latin1"), "");
  const tree = scan(top.root);
  expect(filesOf(tree)).toEqual([".gitignore", "twin\ufffd"]);
  expect(tree.warnings).toEqual(["caf", "twin"].map((name) => expect.stringContaining(`${name}\ufffd is not sent`)));
  Bun.spawnSync(["rm", "-r", top.root]);
});

test("on Windows, a script is executable and nothing is writable by all", () => {
  const { top } = scratch();
  top.write({ "bin/start": "#!/bin/sh\n", "a.sh": "#!/bin/sh\n", LICENSE: "MIT", "a.js": "" });
  const modeOf = (path) => toEntry(path, top.path(path), lstatSync(top.path(path)), true).mode & 0o777;
  expect(["bin", "bin/start", "a.sh", "LICENSE", "a.js"].map(modeOf)).toEqual([0o755, 0o755, 0o755, 0o644, 0o644]);
});
