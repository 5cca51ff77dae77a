import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { numbered } from "../support/trees.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal } from "../support/workspace.ts";

const edit = (old: string, text: string) =>
  `list.txt\n\`\`\`\n<<<<<<< SEARCH\n${old}\n=======\n${text}\n>>>>>>> REPLACE\n\`\`\`\n`;
const create = (path: string, text: string) => `**${path}**\n\`\`\`js\n${text}\n\`\`\`\n\n`;

test("applies that start together all make their edits", async () => {
  const { workspace, project, remote } = overLocal();
  const names = ["one", "two", "three", "four", "five", "six"];
  project.write({ "list.txt": `${names.join("\n")}\n` });
  const calls = names.map((name, index) =>
    workspace.cli(["apply", ...(index % 2 ? ["--local"] : [])], { input: edit(name, name.toUpperCase()) }),
  );
  expect((await Promise.all(calls)).map(({ code }) => code)).toEqual(names.map(() => 0));
  await workspace.cli(["sync"]);
  expect(remote.read("list.txt")).toBe(`${names.join("\n").toUpperCase()}\n`);
});

test("an apply waits for the one before it, and for no one that was killed", async () => {
  const { workspace, project, remote } = overLocal();
  const input = `${create("a.js", "a()")}Run:\n\n\`\`\`bash\ntouch ../started && sleep 600\n\`\`\`\n`;
  const first = workspace.start(["apply", "--yes"], { input });
  await waitFor(() => workspace.folder.has("started"));
  const second = workspace.start(["apply"], { input: create("b.js", "b()") });
  await second.shows("Waiting for another apply");
  expect(project.has("b.js")).toBe(false);
  first.child.kill("SIGKILL");
  expect([(await second.finished).code, remote.has("b.js")]).toEqual([0, true]);
});

test("a deploy that waited for the lock sends the project as it is then", async () => {
  const { workspace, project, remote } = overLocal({
    restart_cmd: "touch ../in; while [ -e ../hold ]; do sleep 0.05; done",
  });
  project.write({ "a.js": "a", "b.js": "b" });
  await workspace.cli(["deploy"]);
  workspace.folder.write({ hold: "" }).remove("in");
  const holder = workspace.start(["deploy"]);
  await waitFor(() => workspace.folder.has("in"));
  project.remove("b.js");
  const waiter = workspace.start(["deploy"]);
  await waiter.shows("Waiting for the lock");
  project.write({ "b.js": "b", "new.js": "new" });
  workspace.folder.remove("hold");
  await Promise.all([holder.finished, waiter.finished]);
  expect(remote.files()).toEqual({ "a.js": "a", "b.js": "b", "new.js": "new" });
});

test.each([["undo"], ["sync"]])("what a killed apply left is gone after %s", async (command) => {
  const { workspace, project } = overLocal();
  const names = Object.keys(numbered(400, (index) => `f${index}.js`));
  const temporary = () => readdirSync(project.root).filter((name) => name.startsWith(".remote-bridge-tmp-"));
  for (let tries = 0; temporary().length === 0; tries++) {
    expect(tries).toBeLessThan(20);
    const call = workspace.start(["apply", "--local"], {
      input: names.map((name) => create(name, `f(${tries})`)).join(""),
    });
    while (temporary().length === 0 && call.child.exitCode === null) await new Promise(setImmediate);
    call.child.kill("SIGKILL");
    await call.finished;
  }
  await workspace.cli([command]);
  expect(temporary()).toEqual([]);
});
