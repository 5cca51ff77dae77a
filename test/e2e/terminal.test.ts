import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { answerOnTerminal, connectMcp } from "../support/mcp.ts";
import { openTerminal } from "../support/terminal.ts";
import { tool } from "../support/tools.ts";
import { waitFor } from "../support/wait.ts";
import { overLocal, overSsh, type Workspace } from "../support/workspace.ts";

/** A long silence, so that a loaded machine is not taken for a program that waits. */
const PATIENT = ["--quiet", "20s"];

async function opened<T extends { workspace: Workspace }>(setting: T, ...flags: string[]) {
  const { workspace } = setting;
  expect(await workspace.cli(["terminal", "open", "work", ...flags])).toMatchObject({ code: 0, stderr: "" });
  const send = (...args: string[]) => workspace.json(["terminal", "send", "work", ...args]);
  return {
    ...setting,
    send,
    run: (line: string, ...more: string[]) => send(line, ...PATIENT, ...more),
    screen: async (...args: string[]) => (await workspace.json(["terminal", "screen", "work", ...args])).json,
    list: async () => (await workspace.json(["terminal", "list"])).json.terminals,
  };
}

function everythingStored({ home }: Workspace) {
  const files = readdirSync(home.root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map((entry) => readFileSync(`${entry.parentPath}/${entry.name}`, "latin1")).join("\n");
}

describe("an agent's terminal", () => {
  test("keeps a real PTY across calls, answers prompts, and audits each line", async () => {
    const { workspace, remote, send, run, screen } = await opened(await overSsh({ env: { GREETING: "hello" } }));
    await run("mkdir sub && cd sub && n=41");
    expect((await run('test -t 0 && echo "$GREETING $((n + 1)) ${PWD##*/}!"')).json).toMatchObject({
      screen: expect.stringContaining("hello 42 sub!"),
      state: "prompt",
      last_exit_code: 0,
    });
    expect((await run("(exit 3)")).json.last_exit_code).toBe(3);
    const asked = await send('read -p "Name? " name; echo "$name" > name.txt', "--wait-for", "Name\\? $");
    expect(asked.json).toMatchObject({ state: "running", waited: "pattern" });
    await run("it's Zoë");
    expect(remote.read("sub/name.txt")).toBe("it's Zoë\n");

    // The echo of the line itself is no match.
    const late = await send("sleep 600 # never", "--wait-for", "never", "--timeout", "0.3");
    expect(late).toMatchObject({ code: 124, json: { state: "running" } });
    expect((await send("--key", "ctrl+c", ...PATIENT)).json.last_exit_code).toBe(130);
    expect((await screen("--history")).history.at(-1)).toMatchObject({ by: "agent", kind: "keys", text: "C-c" });
    const ended = workspace.auditRecords.find(({ event, command }) => event === "end" && command === "(exit 3)");
    expect(ended).toMatchObject({ terminal: "work", cwd: "sub", exit_code: 3 });
    expect((await workspace.json(["terminal", "open", "work"])).json.created).toBe(false);
  });

  test("the screen is redacted across the margin, and the scrollback is bounded", async () => {
    const setting = overLocal();
    setting.remote.write({ ".env": "DB_PASSWORD=plum-orchard-42x\n" });
    const { run, screen } = await opened(setting);
    const shown = await run("printf '%95s' ''; cut -d= -f2 .env");
    expect(shown.json.screen).toContain("[REDACTED");
    expect(shown.json.screen).not.toMatch(/plum|orchard/);
    await run("seq 20000");
    const lines = (await screen("-n", "50000")).screen.split("\n");
    expect(lines.at(-2)).toBe("20000");
    expect(lines.length).toBeLessThan(2100);
  });

  test("no line reaches a shell unjudged: at the prompt, typed ahead, in a nested shell, or as keys", async () => {
    const { remote, send, run } = await opened(overLocal({ blocked_patterns: ["touch forbidden"] }));
    const refusal = async (...args: string[]) => (await send(...args)).json.error?.code;
    expect(await refusal("touch forbidden")).toBe("blocked");
    expect(await refusal("echo a\ntouch forbidden")).toBe("usage");
    expect(await refusal("--key", "Up", "--key", "Enter")).toBe("terminal_not_ready");
    expect(await refusal(..."touch forbidden".split("").flatMap((key) => ["--key", key]), "--key", "Enter")).toBe(
      "blocked",
    );

    await run("echo open \\", "--yes", "--quiet", "0.3");
    expect(await refusal("more")).toBe("terminal_not_ready");
    await send("--key", "C-c", ...PATIENT);

    await send("echo started; sleep 600", "--wait-for", "started");
    expect(await refusal("chmod -R u+r nothing")).toBe("not_confirmed");
    expect(await refusal("touch for\\", "--quiet", "0.1")).toBeUndefined();
    expect(await refusal("bidden")).toBe("not_confirmed");
    await send("--key", "C-c", ...PATIENT);

    await send("PS1='inner> ' sh", "--yes", "--wait-for", "inner> ");
    expect(await refusal("chmod -R u+r nothing")).toBe("not_confirmed");
    expect(await refusal("echo 'open")).toBe("not_confirmed");
    expect((await send("echo $((6 * 7))", "--wait-for", "^42")).code).toBe(0);
    expect(remote.has("forbidden")).toBe(false);
  });

  test("a full-screen program is read as it looks, and text for it needs a yes", async () => {
    const { send, run } = await opened(overLocal());
    await send(`seq 100 | LESS= ${tool("less")}`, "--wait-for", "^29$");
    const paged = await send("--key", "PageDown", "--wait-for", "^58$");
    expect(paged.json.screen).toStartWith("30\n");
    expect((await run("/70")).code).toBe(77);
    expect((await send("--key", "q", ...PATIENT)).json.state).toBe("prompt");
  });

  test("sh serves where the PATH has no bash", async () => {
    const setting = overLocal();
    const { workspace, target } = setting;
    for (const name of ["sh", "tty"]) symlinkSync(Bun.which(name), workspace.home.path(name));
    workspace.configure({ staging: { ...target, env: { PATH: workspace.home.root } } });
    const { run } = await opened(setting);
    const { json } = await run('echo "shell $0"; false');
    expect(json).toMatchObject({ screen: expect.stringContaining("shell sh"), state: "prompt", last_exit_code: 1 });
  });

  test("what it types with echo off is in no record", async () => {
    const { workspace, remote, send, run, screen } = await opened(overLocal());
    await send('read -s -p "Code: " code; echo "$code" > code.txt', "--wait-for", "Code: ");
    await run("walnut-river");
    expect(remote.read("code.txt")).toBe("walnut-river\n");
    expect((await screen("--history")).history.at(-1)).toMatchObject({ by: "agent", text: null });
    expect(everythingStored(workspace)).not.toContain("walnut");
  });

  test.each([{ mode: "readonly" }, { allowed_commands: ["ls"] }])(
    "%j refuses terminals, even open ones",
    async (rule) => {
      const { workspace, target, send } = await opened(overLocal());
      workspace.configure({ staging: { ...target, ...rule } });
      expect((await send("ls")).code).toBe(77);
      expect((await workspace.cli(["terminal", "open", "other", "--yes"])).code).toBe(77);
      expect((await workspace.cli(["terminal", "close", "work"])).code).toBe(0);
    },
  );
});

describe("the end of a terminal", () => {
  test("close ends what runs there; exit and idleness are told apart", async () => {
    const { workspace, remote, send, run, list } = await opened(overLocal());
    await send("sh -c 'echo $$ > pid; echo up; exec sleep 600'", "--wait-for", "up");
    await workspace.cli(["terminal", "close", "work"]);
    await waitFor(
      () =>
        !/^\d+ \(sleep\) [^Z]/.test(
          Bun.spawnSync(["cat", `/proc/${remote.read("pid").trim()}/stat`]).stdout.toString(),
        ),
    );
    expect(await list()).toEqual([]);

    await opened({ workspace });
    expect((await run("exit 4")).json.ended).toMatchObject({ reason: "exited", message: expect.stringContaining("4") });
    await opened({ workspace }, "--idle", "1s");
    await waitFor(async () => (await list())[0].ended?.reason === "idle");
    expect((await send("ls")).json.error.code).toBe("terminal_ended");
  });

  test("a lost connection is reported as such, with the last screen", async () => {
    const { workspace, send, list } = await opened(await overSsh());
    await send("echo migrating; sleep 600", "--wait-for", "migrating");
    await workspace.cli(["disconnect"]);
    await waitFor(async () => (await list())[0].ended);
    expect(await workspace.json(["terminal", "screen", "work"])).toMatchObject({
      code: 255,
      json: { error: { code: "connection_lost" }, screen: expect.stringContaining("migrating") },
    });
    expect((await send("ls")).code).toBe(255);
  });

  test("a failing setup is named, and leaves no terminal", async () => {
    const { workspace } = overLocal({ setup: "echo no such version; false" });
    const result = await workspace.cli(["terminal", "open", "work"]);
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("no such version") });
    expect((await workspace.json(["terminal", "list"])).json.terminals).toEqual([]);
  });
});

test("a human watches an MCP agent, takes over, types a password and hands back", async () => {
  const { workspace, remote } = await overSsh();
  // Clients withhold these from the servers that they start.
  const mcp = await connectMcp(workspace, { env: { XDG_RUNTIME_DIR: "" } });
  const call = (input: object) => mcp.call("terminal", input);
  const until = (text: string) => waitFor(async () => (await call({ action: "screen" })).text.includes(text), text);
  expect(JSON.stringify((await mcp.tools()).find(({ name }) => name === "terminal")).length).toBeLessThan(1100);
  expect((await call({ action: "open" })).text).toContain("remote-bridge terminal attach main -t staging");
  await call({ action: "send", line: "echo before-$((1 + 1))", wait_for: "before-2" });
  expect((await workspace.cli(["terminal", "attach", "main"])).code).toBe(2);

  const human = openTerminal(workspace, "remote-bridge terminal attach main");
  await human.shows("before-2");
  // The human's terminal answers these queries too, which must not count as typing.
  await call({ action: "send", line: `printf '\\033[6n'; read -sd R; echo asked-$((2 + 1))`, wait_for: "asked-3" });
  await human.shows("asked-3");
  await call({ action: "send", line: 'read -s -p "Password: " p; echo "$p" > p.txt', wait_for: "Password: " });
  human.type("maple-lantern");
  await waitFor(() => remote.has("p.txt") && remote.read("p.txt") === "maple-lantern\n");
  await until("at its prompt");
  human.type("echo mine-$((2 + 2))");
  await until("mine-4");
  human.press("-l", "touch half");
  await until("touch half");
  for (const input of [{ action: "send", line: "ls" }, { action: "send", keys: ["C-c"] }, { action: "close" }]) {
    expect(await call(input)).toMatchObject({ isError: true, text: expect.stringContaining("has taken over") });
  }

  human.press("C-]");
  await until("has handed it back");
  expect((await call({ action: "send", line: "-joined" })).text).toContain("holds other text");
  expect((await call({ action: "send", keys: ["Enter"] })).isError).toBe(true);
  await call({ action: "send", keys: ["C-c"] });
  await until("Last exit code: 130");
  const { text } = await call({ action: "history" });
  expect(text).toMatch(/agent {2}read -s.*\n.*human {2}\[typed with echo off\]\n.*human {2}echo mine-\$\(\(2 \+ 2\)\)/);

  const asking = { action: "send", line: "mkdir -p d && chmod -R u+r d && echo done-$((4 + 1))", wait_for: "done-5" };
  await answerOnTerminal(workspace, await call(asking));
  expect((await call(asking)).isError).toBe(false);
  human.press("C-]");
  expect(await human.exitCode()).toBe(0);
  await call({ action: "close" });
  expect(remote.has("half")).toBe(false);
  expect(everythingStored(workspace)).not.toContain("maple");
});
