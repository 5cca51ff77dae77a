import { expect, test } from "bun:test";
import { cpSync, linkSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { Folder } from "../support/folder.ts";
import { overLink } from "../support/link.ts";
import { connectMcp, RUN } from "../support/mcp.ts";
import { openTerminal } from "../support/terminal.ts";
import { hookedPath, noise, numbered, shelved, treeOf } from "../support/trees.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal, overSsh, Workspace } from "../support/workspace.ts";

test("sync deletes nothing, and deploy only what we sent and the server has not changed", async () => {
  const { workspace, project, remote, target } = overLocal();
  project.write({ "a.txt": "a", "old/b.txt": "b", "edited.txt": "e", "db.sqlite": "seed", "shared/c.txt": "c" });
  await workspace.cli(["sync"]);
  remote.write({ "edited.txt": "by hand", "db.sqlite": "real data", "shared/upload": "u" });
  for (const name of ["old", "edited.txt", "db.sqlite", "shared"]) project.remove(name);
  workspace.configure({ staging: { ...target, exclude: ["*.sqlite"] } });
  const { json, stderr } = await workspace.json(["sync"]);
  expect(json).toMatchObject({ removed: [], stale: ["old/b.txt", "shared/c.txt"] });
  expect(stderr).toContain("gone here but changed on the server: edited.txt");

  workspace.home.remove(".local/state/remote-bridge/sync");
  expect((await workspace.json(["deploy"])).json.sync.removed).toEqual(["old/b.txt", "shared/c.txt"]);
  expect(remote.files()).toEqual({
    "a.txt": "a",
    "edited.txt": "by hand",
    "db.sqlite": "real data",
    "shared/upload": "u",
  });
  expect(remote.has("old")).toBe(false);
});

test("an answer deletes a file that another tool uploaded only if the server's copy is the same", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "a.txt": "a", "same.txt": "s", "differs.txt": "mine" });
  remote.write({ "a.txt": "a", "same.txt": "s", "differs.txt": "the server's" });
  const diff = (name: string, text: string) => `--- a/${name}\n+++ /dev/null\n@@ -1 +0,0 @@\n-${text}\n`;
  const input = `\`\`\`diff\n${diff("same.txt", "s")}${diff("differs.txt", "mine")}\`\`\`\n`;
  expect((await workspace.cli(["apply", "--yes"], { input })).code).toBe(0);
  expect(remote.files()).toEqual({ "a.txt": "a", "differs.txt": "the server's" });
});

test("a new file does not silently replace one that the server made", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "a.txt": "a" });
  await workspace.cli(["sync"]);
  remote.write({ "notes.txt": "the server's", cache: "a file" });
  project.write({ "notes.txt": "mine", "cache/x": "x" });
  expect((await workspace.cli(["sync"])).stderr).toContain("the server already had: notes.txt");
  expect(shelved(workspace.home, "backups")).toMatchObject([[expect.any(String), "the server's"]]);
  expect(shelved(workspace.home, "displaced")).toMatchObject([[expect.any(String), "a file"]]);
  expect(treeOf(remote)).toEqual(treeOf(project));
});

test("a folder with the server's own files makes way only after a yes, and they are kept", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "media/.keep": "" });
  await workspace.cli(["sync"]);
  remote.write({ "media/2024/photo.jpg": "a user's" });
  project.remove("media");
  project.write({ media: "a file" });
  expect((await workspace.cli(["sync"])).code).toBe(77);
  expect(remote.read("media/2024/photo.jpg")).toBe("a user's");
  const { json } = await workspace.json(["sync", "--yes"]);
  expect(new Folder(json.backups[0]).files()).toEqual({ "media/2024/photo.jpg": "a user's" });
  expect(remote.files()).toEqual({ media: "a file" });
});

test.each([
  ["a mass deletion", ["deploy"], ["pages"]],
  ["a mass deletion in a mirror", ["sync", "--delete"], ["pages"]],
  ["an emptied project", ["deploy"], ["pages", "index.html"]],
])("%s stops and asks", async (_, command, gone) => {
  const { workspace, project, remote } = overLocal({ restart_cmd: "echo >>../restarts" });
  const pages = gone.length === 1 ? 12 : 1;
  project.write({ "index.html": "i", ".gitignore": "", ...numbered(pages, (index) => `pages/${index}`) });
  await workspace.cli(["sync"]);
  const before = treeOf(remote);
  for (const name of gone) project.remove(name);
  expect((await workspace.cli(command)).code).toBe(77);
  expect([treeOf(remote), workspace.folder.has("restarts")]).toEqual([before, false]);
  const terminal = openTerminal(workspace, `remote-bridge ${command.join(" ")}`);
  await terminal.shows("[y/N]");
  expect(terminal.screen()).toContain("- pages/0");
  terminal.type("y");
  expect(await terminal.exitCode()).toBe(0);
  expect(treeOf(remote)).toEqual(treeOf(project));
});

test("require_confirmation asks before a change, and readonly refuses all but a dry run", async () => {
  const { workspace, project, remote, target } = overLocal({ require_confirmation: true });
  project.write({ a: "1" });
  expect((await workspace.cli(["sync"])).code).toBe(77);
  expect(remote.has("")).toBe(false);
  expect((await workspace.cli(["sync", "--yes"])).code).toBe(0);
  expect((await workspace.cli(["sync"])).code).toBe(0);
  project.write({ a: "2" });
  expect((await workspace.cli(["sync"])).code).toBe(77);
  workspace.configure({ staging: { ...target, mode: "readonly" } });
  for (const command of ["sync", "deploy", "rollback"]) expect((await workspace.cli([command, "--yes"])).code).toBe(77);
  expect((await workspace.json(["sync", "--dry-run"])).json.sent).toEqual(["a"]);
  expect(remote.read("a")).toBe("1");
});

test("the home folder is never synced from, nor mirrored onto", async () => {
  const { workspace, project, server, target } = await overSsh();
  project.write({ a: "1" });
  server.home.write({ ".profile": "mine" });
  symlinkSync(server.home.root, server.home.path("alias"));
  for (const path of ["~", "~/alias", server.folder.root]) {
    workspace.configure({ staging: { ...target, remote_path: path } });
    expect((await workspace.json(["sync", "--delete", "--dry-run"])).json.error.code).toBe("unsafe_folder");
    expect((await workspace.json(["sync", "--delete", "--yes"])).json.error.code).toBe("unsafe_folder");
  }
  expect(server.home.read(".profile")).toBe("mine");
  workspace.configure({ staging: target });
  const args = ["sync", "--yes", "--config", "remotebridge.yaml"];
  workspace.home.write({ "remotebridge.yaml": project.read("remotebridge.yaml") });
  expect((await workspace.json(args, { cwd: workspace.home.root })).json.error.code).toBe("unsafe_folder");
});

test("a local target may lie inside the project, but not be it or hold it", async () => {
  const { workspace, project } = overLocal({ remote_path: "out/site" });
  project.write({ a: "1" });
  for (const flags of [[], [], ["--delete"]]) await workspace.cli(["sync", ...flags]);
  expect(new Folder(project.path("out/site")).files()).toEqual({ a: "1" });
  for (const path of [".", ".."]) {
    workspace.configure({ staging: { transport: "local", remote_path: path } });
    expect((await workspace.json(["sync"])).json.error.code).toBe("unsafe_folder");
  }
});

test("remote_path may be a symlink, a project may move, and another project's files are not ours", async () => {
  const { workspace, project, remote, server, target } = await overSsh();
  mkdirSync(server.home.path("real"));
  symlinkSync("real", remote.root);
  project.write({ "a.txt": "a", "b.txt": "b" });
  await workspace.cli(["deploy"]);
  const other = new Workspace();
  other.configure({ staging: { ...target, ...other.targetOn(server) } }, { project_name: "blog" });
  other.project.write({ "blog.txt": "blog" });
  expect((await other.json(["deploy"])).json.sync.removed).toEqual([]);

  project.remove("b.txt");
  const cwd = workspace.folder.path("moved");
  renameSync(project.root, cwd);
  expect((await workspace.json(["deploy"], { cwd })).json.sync).toMatchObject({ sent: [], removed: ["b.txt"] });
  expect(new Folder(server.home.path("real")).files()).toEqual({ "a.txt": "a", "blog.txt": "blog" });
});

test("the old name of a renamed file stays where the server takes both names for one file", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ Readme: "r", Other: "o" });
  await workspace.cli(["sync"]);
  for (const name of ["Readme", "Other"]) renameSync(project.path(name), project.path(name.toUpperCase()));
  linkSync(remote.path("Readme"), remote.path("README"));
  expect((await workspace.json(["deploy"])).json.sync.removed).toEqual(["Other"]);
});

test("where hard links fail, as across file systems, earlier versions are copied", async () => {
  const { workspace, project, remote } = overLocal();
  const env = { PATH: hookedPath(["ln"], '"$real" "$1" "$3"; exit 1') };
  for (const text of ["1", "2"]) await (project.write({ a: text, b: text }) && workspace.cli(["deploy"], { env }));
  expect(remote.files()).toEqual({ a: "2", b: "2" });
  await workspace.cli(["rollback"]);
  expect(remote.files()).toEqual({ a: "1", b: "1" });
});

test("over MCP, local_path limits a sync, a mirror always asks, and a rollback takes back a write", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "src/a": "1", b: "1" });
  await workspace.cli(["deploy"]);
  project.write({ "src/a": "2", b: "2" });
  remote.write({ "src/extra": "e", extra: "e" });
  const asked: string[] = [];
  const mcp = await connectMcp(workspace, { elicit: ({ message }) => asked.push(message) && RUN });
  await mcp.call("sync_to_remote", { local_path: "src", delete: true });
  expect(asked).toEqual([expect.stringContaining("- src/extra")]);
  expect(remote.files()).toEqual({ "src/a": "2", b: "1", extra: "e" });

  for (const path of ["b", "new/.env"]) await mcp.call("write_remote_file", { path, content: "written" });
  expect(remote.read("b")).toBe("written");
  await workspace.cli(["rollback"]);
  expect(remote.files()).toEqual({ "src/a": "1", "src/extra": "e", b: "1", extra: "e", "new/.env": "written" });
});

test("a save under watch also repairs what the server changed meanwhile", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ a: "1", b: "1" });
  await workspace.start(["watch", "--json"]).shows('"ok":true');
  remote.write({ b: "the server's" });
  project.write({ a: "2" });
  await waitFor(() => remote.read("a") + remote.read("b") === "21");
  expect(shelved(workspace.home, "backups").map(([, text]) => text)).toEqual(["the server's"]);
});

test("the store stays bounded under endless syncs, and pruning spares each path's first backup", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "a.txt": "healthy", noisy: "n", precious: "p" });
  await workspace.cli(["deploy"]);
  remote.write({ precious: "a fix by hand" });
  for (let round = 0; round < 13; round++) {
    project.write({ "a.txt": `edit ${round}` });
    remote.write({ noisy: `noise ${round}` });
    await workspace.cli(["sync", "--overwrite"]);
  }
  expect(shelved(workspace.home, "kept").map(([, text]) => text)).toEqual(["healthy", "noise 0", "a fix by hand"]);
  const backups = shelved(workspace.home, "backups").map(([, text]) => text);
  expect(backups).toEqual([
    "noise 0",
    "a fix by hand",
    ...Array.from({ length: 9 }, (_, index) => `noise ${index + 4}`),
  ]);
});

test("a folder that turns into a symlink during the upload is not written through", async () => {
  const { workspace, project, remote } = overLocal();
  const outside = new Folder(workspace.folder.path("outside"));
  project.write({ "lib/a": "1" });
  await workspace.cli(["sync"]);
  project.write({ "lib/a": "2" });
  const swap = `[ -e ${outside.root} ] || { mv lib ${outside.root}; ln -s ${outside.root} lib; }`;
  expect((await workspace.cli(["sync"], { env: { PATH: hookedPath(["tar"], swap) } })).code).toBe(0);
  expect([outside.files(), treeOf(remote)]).toEqual([{ a: "1" }, { lib: `link to ${outside.root}` }]);
});

test("a file that goes or changes while it is read makes the sync look again", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "big.bin": noise(20_000_000), "gone.txt": "g" });
  const meddle = `[ ! -e ${project.path("gone.txt")} ] || { echo more >>${project.path("big.bin")}; rm ${project.path("gone.txt")}; }`;
  expect((await workspace.cli(["sync"], { env: { PATH: hookedPath(["tar"], meddle) } })).code).toBe(0);
  expect(treeOf(remote)).toEqual(treeOf(project));
});

test("two syncs at once leave one of the two trees, whole", async () => {
  const { workspace, remote, server, target } = await overSsh();
  const machines = [workspace, new Workspace(), new Workspace()];
  for (const machine of machines) machine.configure({ staging: { ...target, ...machine.targetOn(server) } });
  for (const round of [1, 2]) {
    machines.forEach(
      ({ project }, which) =>
        void project.write(
          numbered(
            40,
            (index) => `${index}/f`,
            () => `${round} ${which}`,
          ),
        ),
    );
    const results = await Promise.all(machines.map((machine) => machine.cli(["sync", "--yes"])));
    expect(results.map(({ code }) => code)).toEqual([0, 0, 0]);
    expect(new Set(Object.values(remote.files())).size).toBe(1);
  }
});

test("wherever the link is cut or the client killed, files are whole and the next sync finishes", async () => {
  const { workspace, project, remote, link } = await overLink({ megabits: 200 });
  const version = (seed: number) => ({ "big.bin": noise(900_000, seed), "a.txt": `${seed}`, [`new-${seed}/b`]: "b" });
  project.write(version(1));
  await workspace.cli(["sync"]);
  const points = [500, 5000, 130_000, 500_000, 890_000, 905_000];
  for (const [index, bytes] of [...points, ...points.slice(1, 5)].entries()) {
    const old = treeOf(remote);
    const wanted = treeOf(project.write(version(index + 2)));
    const start = (await link.traffic()).up;
    if (index < points.length) await link.cutAfter(bytes);
    const call = workspace.start(["sync"]);
    if (index >= points.length) {
      await waitFor(async () => (await link.traffic()).up > start + bytes);
      call.child.kill("SIGKILL");
    }
    await call.finished;
    const hash = Bun.SHA256.hash(readFileSync(remote.path("big.bin")), "hex");
    expect([old["big.bin"], wanted["big.bin"]]).toContain(hash);
    expect([old["a.txt"], wanted["a.txt"]]).toContain(remote.read("a.txt"));
    await link.cutAfter(1e12);
    expect(await workspace.cli(["sync"])).toMatchObject({ code: 0, stderr: expect.not.stringContaining("warning") });
    expect(treeOf(remote)).toEqual(wanted);
  }
});

test("a disk that fills during the upload changes nothing, and says so", async () => {
  const { workspace, project, remote } = overLocal();
  project.write({ "a.txt": "old" });
  await workspace.cli(["sync"]);
  project.write({ "a.txt": "new", "big.bin": noise(30_000_000) });
  const env = { PATH: hookedPath(["tar"], "trap '' XFSZ; ulimit -f 100") };
  const { code, json } = await workspace.json(["sync"], { env });
  expect([code, json.error.hint]).toEqual([1, expect.stringContaining("disk space")]);
  expect(treeOf(remote)).toEqual({ "a.txt": "old" });
});

const FAULTS = {
  "the disk is full": `echo "$tool: No space left on device" >&2; exit 1`,
  "the server's shell is killed": `for claim in $(/usr/bin/find "$HOME" -path '*/@locks/*'); do name=\${claim##*/}; kill -KILL \${name%-*}; done; kill -KILL $PPID; exit 1`,
};

test.each(Object.entries(FAULTS))("at whichever command %s, both a sync and a rollback finish", async (_, fault) => {
  const { workspace, project, remote } = overLocal();
  project.write({ "a.txt": "old", "lib/b.txt": "old", "gone/c.txt": "old", "swap/d": "old", flip: "old" });
  await workspace.cli(["deploy"]);
  const old = treeOf(remote);
  for (const name of ["gone", "swap", "flip"]) project.remove(name);
  const wanted = treeOf(
    project.write({ "a.txt": "new", "lib/b.txt": "new", "add/e": "new", swap: "new", "flip/f": "new" }),
  );
  const counter = workspace.folder.path("count");
  const hook = `echo >>${counter}; if [ $(wc -l <${counter}) = $FAULT_AT ]; then ${fault}; fi`;
  const PATH = hookedPath(["cp", "ln", "mkdir", "mv", "rm", "rmdir", "tar"], hook);
  const runWithFault = async (command: string, at: number) => {
    workspace.folder.write({ count: "" });
    const { code } = await workspace.cli([command], { env: { PATH, FAULT_AT: `${at}` } });
    for (const name of ["a.txt", "lib/b.txt"]) expect(["old", "new"]).toContain(remote.read(name));
    return { code, struck: workspace.folder.read("count").length >= at };
  };
  const saved = new Folder(workspace.folder.path("saved"));
  const states = [remote.root, workspace.home.path(".local")];
  states.forEach((path, index) => void cpSync(path, saved.path(`${index}`), { recursive: true }));
  let at = 1;
  for (let struck = true; struck; at++) {
    struck = (await runWithFault("deploy", at)).struck;
    if (at % 2 === 0) {
      expect(await workspace.cli(["deploy"])).toMatchObject({
        code: 0,
        stderr: expect.not.stringContaining("changed on"),
      });
      expect(treeOf(remote)).toEqual(wanted);
      if ((await runWithFault("rollback", at / 2 + 3)).code !== 0) await workspace.cli(["rollback"]);
    } else {
      await workspace.cli(["rollback"]);
    }
    expect({ at, tree: treeOf(remote) }).toEqual({ at, tree: old });
    states.forEach((path, index) => {
      rmSync(path, { recursive: true });
      cpSync(saved.path(`${index}`), path, { recursive: true });
    });
  }
  expect(at).toBeGreaterThan(12);
});
