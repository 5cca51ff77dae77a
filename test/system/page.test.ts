import { expect, test } from "bun:test";
import { appendFileSync } from "node:fs";
import { connectMcp } from "../support/mcp.ts";
import { tool } from "../support/tools.ts";
import { waitFor } from "../support/wait.ts";
import { overSsh } from "../support/workspace.ts";
import { openPage } from "./support/browser.ts";

const MARKUP = "<img src=x onerror=alert(1)>";

test("approvals arrive live, whole and as text, and are answered by mouse or keyboard", async () => {
  const { workspace, remote } = await overSsh({ require_confirmation: true });
  remote.write({ "cache/a.html": "a", "cache/b.html": "b" });
  const mcp = await connectMcp(workspace);
  const { ui, page, complaints, go, shows, press, checkLooks } = await openPage(workspace);
  await shows("Nothing is waiting");

  await mcp.call("run_remote_command", { command: "npm run build\nrm -rf cache" });
  // The look at the server has a second, which a loaded machine can miss.
  await shows(/Would delete 2 files|could not be looked up/);
  const write = { path: "index.html", content: `${MARKUP}\nleft\u202eright\n` };
  await mcp.call("write_remote_file", write);
  await shows(MARKUP);
  await shows("left\\u{202e}right");
  expect(await page.title()).toStartWith("(2)");
  expect(await page.locator("main img").count()).toBe(0);
  await checkLooks("approvals");

  await press("Decline");
  await waitFor(async () => (await page.locator("article").count()) === 1);
  await page.locator(".primary:enabled").waitFor();
  for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await shows("Nothing is waiting");
  expect((await mcp.call("write_remote_file", write)).isError).toBe(false);
  expect(remote.read("index.html")).toBe(write.content);
  expect(remote.has("cache/a.html")).toBe(true);

  await go("Audit");
  await shows("approved: approve");
  await checkLooks("audit");
  await page.getByLabel("Search commands").fill("CACHE");
  await waitFor(async () => (await page.locator("tbody tr").count()) === 1);
  expect(complaints).toEqual([]);
  ui.child.kill("SIGINT");
  expect((await ui.finished).code).toBe(0);
  await shows("remote-bridge does not answer");
});

test("targets show health, deploys and a running deploy, roll back after a question, and logs follow", async () => {
  const { workspace, project, remote, server, target } = await overSsh({
    restart_cmd: "sh restart.sh",
    health_check: { command: "test -f app.js", stable_for: 0 },
    logs: ["app.log"],
  });
  const production = {
    ...target,
    remote_path: server.home.path("production"),
    mode: "readonly",
    health_check: undefined,
  };
  workspace.configure({ staging: target, production }, { default_target: "staging" });
  const git = (...args: string[]) =>
    Bun.spawnSync([tool("git"), "-c", "user.name=dev", "-c", "user.email=dev@example.com", ...args], {
      cwd: project.root,
      env: workspace.env,
    }).stdout.toString();
  const commit = (version: string) => {
    project.write({ "app.js": version, "restart.sh": "while [ -f ../hold ]; do sleep 0.1; done\n" });
    for (const args of [["init"], ["add", "."], ["commit", "-m", version]]) git(...args);
    return git("rev-parse", "HEAD").slice(0, 7);
  };
  const first = commit("one");
  const { id } = (await workspace.json(["deploy"])).json;
  commit("two");
  await workspace.cli(["deploy"]);
  const { page, complaints, go, shows, press, checkLooks } = await openPage(workspace);
  await go("Targets");
  await shows(/^Healthy$/);
  await shows(first);

  const third = commit("three");
  server.home.write({ hold: "" });
  const deploying = workspace.cli(["deploy"]);
  await page.locator(".steps .started", { hasText: "restart" }).waitFor();
  await checkLooks("targets");
  server.home.remove("hold");
  expect((await deploying).code).toBe(0);
  await page.locator("tr", { hasText: third }).getByText("Live").waitFor();

  await press(`Roll back to ${id}`);
  await shows(`Return to deploy ${id}`);
  await checkLooks("rollback");
  await page.keyboard.press("Enter");
  await waitFor(() => workspace.auditRecords.some(({ declined_by }) => declined_by === "ui"));
  expect(remote.read("app.js")).toBe("three");
  await press(`Roll back to ${id}`);
  await press("Roll back");
  await shows("Rolled staging back");
  expect(remote.read("app.js")).toBe("one");
  remote.remove("app.js");
  await press("Refresh staging");
  await shows("Unhealthy");

  remote.write({ "app.log": "GET / 200\nWARN slow query\n" });
  await go("Logs");
  await shows("slow query");
  appendFileSync(remote.path("app.log"), `\x1b[31mERROR\x1b[0m ${MARKUP}\n`);
  await shows(`ERROR ${MARKUP}`);
  await checkLooks("logs");
  await page.getByLabel("Filter lines").fill("warn");
  await shows("1 of 3 lines");
  expect(await page.getByText("GET / 200").isVisible()).toBe(false);
  expect(complaints).toEqual([]);
});

test("the human watches an agent's terminal in the browser, takes over and hands back", async () => {
  const { workspace, remote } = await overSsh();
  const mcp = await connectMcp(workspace);
  const call = (input: object) => mcp.call("terminal", input);
  await call({ action: "open" });
  await call({ action: "send", line: "printf '\\033[38;2;80;220;140mearly-%s\\033[0m\\n' 1", wait_for: "early-1" });
  const { page, complaints, go, shows, press, checkLooks } = await openPage(workspace);
  await go("Terminals");
  await shows("early-1");
  expect(await page.getByText("early-1").evaluate((span) => getComputedStyle(span).color)).toBe("rgb(80, 220, 140)");
  await call({ action: "send", line: "printf '\\033[6n'; read -sd R; echo asked-$((1 + 1))", wait_for: "asked-2" });
  await shows("asked-2");
  await call({ action: "send", line: 'read -s -p "Password: " p; echo "$p" > p.txt', wait_for: "Password: " });

  await press("Take over");
  await shows("You have control");
  expect((await call({ action: "send", line: "guess" })).text).toContain("has taken over");
  await page.keyboard.type("cedar-window\n");
  await waitFor(() => remote.has("p.txt") && remote.read("p.txt") === "cedar-window\n");
  await shows("Typed with echo off");
  await checkLooks("terminals");
  await page.keyboard.press("Control+]");
  await shows("The agent has control");
  const { text } = await call({ action: "send", line: "echo again-$((1 + 2))", wait_for: "again-3" });
  expect(text).toContain("has handed it back");
  expect(text + (await page.content())).not.toContain("cedar");

  await press("Close terminal main");
  await press("Close it");
  await shows("No terminal is open");
  await press("New terminal");
  await press("Open");
  await shows("Nothing has been typed yet");
  expect(complaints).toEqual([]);
});
