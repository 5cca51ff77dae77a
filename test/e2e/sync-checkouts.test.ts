import { expect, test } from "bun:test";
import { Folder } from "../support/folder.ts";
import { tool } from "../support/tools.ts";
import { numbered, shelved, treeOf } from "../support/trees.ts";
import { overLocal } from "../support/workspace.ts";

function git(folder: Folder, ...args: string[]) {
  const settings = ["user.name=t", "user.email=t@example.com", "protocol.file.allow=always"].flatMap((each) => [
    "-c",
    each,
  ]);
  const env = { PATH: process.env.PATH, HOME: folder.path(".."), GIT_CONFIG_NOSYSTEM: "1" };
  const result = Bun.spawnSync([tool("git"), ...settings, ...args], { cwd: folder.root, env });
  if (!result.success) throw new Error(result.stderr.toString());
}

function commit(folder: Folder, files = {}) {
  if (!folder.write(files).has(".git")) git(folder, "init", "-q");
  git(folder, "add", "-A");
  git(folder, "commit", "-qm", "change");
}

/** The project, deployed by one user, and a way to run commands as another in a folder beside it. */
async function team(files: Record<string, string>) {
  const rig = overLocal();
  const { workspace, project } = rig;
  const other = new Folder(workspace.folder.path("other"));
  const PATH = `${process.env.PATH}:${tool("git").replace(/\/git$/, "")}`;
  const first = (args: string[]) => workspace.json(args, { env: { USER: "first", PATH } });
  const second = (args: string[], options = {}) =>
    workspace.json(args, { env: { USER: "second", PATH }, cwd: other.root, ...options });
  commit(project, files);
  await first(["deploy"]);
  const clone = (...flags: string[]) => git(workspace.folder, "clone", "-q", ...flags, project.root, other.root);
  return { ...rig, other, first, second, clone };
}

const answer = (path: string, text: string) => ({ input: `**${path}**\n\`\`\`js\n${text}\n\`\`\`\n` });

test.each([[true], [false]])(
  "a clone that is behind asks, says who and when, and saves (has synced: %p)",
  async (known) => {
    const { workspace, project, remote, first, second, clone } = await team({
      "a.js": "a",
      "b.js": "b",
      "old.js": "o",
    });
    clone();
    if (known) await second(["sync"]);
    project.write({ "a.js": "the fix", "new.js": "new" }).remove("old.js");
    await first(["deploy"]);
    const before = treeOf(remote);
    const { code, json } = await second(["apply"], answer("b.js", "edited()"));
    expect([code, treeOf(remote)]).toEqual([77, before]);
    expect(json.error.message).toMatch(/3 files \(a.js, new.js, old.js\).* by first@\S+ on \d{4}-\d\d-\d\d at \d\d:/);
    expect((await second(["sync", "--overwrite"])).code).toBe(77);
    expect((await second(["apply", "--last", "--yes"])).json.removed).toEqual(["new.js"]);
    expect(shelved(workspace.home, "backups").map(([, text]) => text)).toEqual(
      expect.arrayContaining(["the fix", "new"]),
    );
    expect((await first(["sync"])).json.error.message).toContain("by second@");
  },
);

test("a teammate's new file outlives a plain sync, and a deploy after it still asks", async () => {
  const { project, remote, other, first, second, clone } = await team({ "a.js": "a" });
  clone();
  await (project.write({ "new.js": "new" }) && first(["sync"]));
  expect((await (other.write({ "a.js": "mine" }) && second(["sync"]))).json.stale).toEqual(["new.js"]);
  expect([(await second(["deploy"])).code, remote.has("new.js")]).toEqual([77, true]);
});

test("a clone that has the work in its history is not asked, whatever it has changed since", async () => {
  const { project, remote, other, first, second, clone } = await team({ "a.js": "a", "b.js": "b", "c.js": "c" });
  clone();
  expect((await (other.write({ "c.js": "a fresh clone's" }) && second(["deploy"]))).code).toBe(0);
  commit(other);
  git(project, "pull", "-q", other.root);
  commit(project, { "c.js": "later", "new.js": "new" });
  expect((await first(["deploy"])).code).toBe(0);
  git(other, "pull", "-q");
  other.write({ "c.js": "latest" }).remove("new.js");
  expect((await second(["deploy"])).code).toBe(0);
  expect(remote.files()).toEqual({ "a.js": "a", "b.js": "b", "c.js": "latest" });
});

test("a teammate's .env does not replace the one that was sent, even with --yes", async () => {
  const { project, remote, other, first, second, clone } = await team({ "a.js": "a" });
  clone();
  await (project.write({ ".env": "production" }) && first(["sync"]));
  expect((await second(["deploy", "--yes"])).json.sync.kept).toEqual([{ path: ".env", reason: "secret" }]);
  await (other.write({ ".env": "laptop" }) && second(["deploy", "--yes"]));
  expect(remote.read(".env")).toBe("production");
});

test("another project, a subfolder, and a clone under another name all ask", async () => {
  const { workspace, project, remote, other, second } = await team({ "index.js": "shop", "web/index.js": "web" });
  const before = treeOf(remote);
  const config = project.read("remotebridge.yaml");
  for (const text of [config, config.replace("project_name: shop", "")]) {
    other.write({ "remotebridge.yaml": text, "index.js": "blog" });
    workspace.folder.write({ "prod.yaml": text });
    expect((await second(["deploy"])).json.error.message).toContain("by first@");
    expect((await second(["sync", "--config", "../../prod.yaml"], { cwd: project.path("web") })).code).toBe(77);
  }
  expect(treeOf(remote)).toEqual(before);
});

test.each([
  ["removed", (project) => project.remove("pages")],
  [
    "emptied",
    (project) =>
      project.write(
        numbered(
          4,
          (index) => `pages/${index}`,
          () => "",
        ),
      ),
  ],
])("a sync that leaves next to nothing asks: %s", async (_, change) => {
  const { workspace, project } = overLocal();
  project.write({ "index.html": "i", ...numbered(4, (index) => `pages/${index}`) });
  await workspace.cli(["sync"]);
  change(project);
  expect((await workspace.cli(["deploy"])).code).toBe(77);
  await workspace.cli(["deploy", "--yes"]);
  expect(shelved(workspace.home, "backups")).toHaveLength(4);
});

test("a clone without its submodule, its LFS files or a part of its tree asks", async () => {
  const { workspace, project, remote, other, first, second, clone } = await team({
    "a.js": "a",
    "logo.png": "image",
    "docs/a.md": "d",
  });
  const theme = new Folder(workspace.folder.path("theme"));
  commit(theme, { "style.css": "s" });
  git(project, "submodule", "add", "-q", theme.root, "theme");
  commit(project);
  await first(["deploy"]);
  const before = treeOf(remote);
  const refusal = async () => (await second(["deploy"])).json.error.message;
  clone();
  expect(await refusal()).toContain("lacks the submodule theme");
  git(other, "submodule", "update", "-q", "--init");
  other.write({
    "logo.png": `version https://git-lfs.github.com/spec/v1\noid sha256:${Bun.SHA256.hash("image", "hex")}\nsize 5\n`,
  });
  expect(await refusal()).toContain("LFS pointers in place of logo.png");
  git(other, "checkout", "-q", "logo.png");
  git(other, "sparse-checkout", "set", "--skip-checks", "theme");
  expect(await refusal()).toContain("sparse checkout, which only leaves out docs/a.md");
  expect(treeOf(remote)).toEqual(before);
});

test("a tracked file that an ignore rule matches is named once", async () => {
  const { project, first } = await team({ "a.js": "a", "dist/app.js": "d", "b.js": "b" });
  project.write({ ".gitignore": "dist\nremotebridge.yaml\n" });
  for (const flags of [["--dry-run"], []]) {
    expect((await first(["sync", ...flags])).stderr).toContain(
      "1 file that git tracks but an ignore rule matches: dist/app.js",
    );
  }
  commit(project, { "a.js": "2" });
  expect((await first(["sync"])).stderr).toBe("");
});
