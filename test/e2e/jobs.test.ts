import { describe, expect, test } from "bun:test";
import { cpSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { afterTest } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { bashAsShPath, busyBoxPath, pathWithout, SERVER_TOOLS } from "../support/limited-path.ts";
import { isRunning, killAll } from "../support/processes.ts";
import { waitFor } from "../support/wait.ts";
import { overSsh, Workspace } from "../support/workspace.ts";

async function withJobs(settings = {}, path?: string) {
  const site = await overSsh(settings, { path });
  const { workspace, server, remote } = site;
  const store = new Folder(server.home.path(".local/state/remote-bridge/jobs"));
  return {
    ...site,
    store,
    async detach(command: string, ...flags: string[]) {
      const { code, stdout, stderr } = await workspace.cli(["run", "--detach", "--yes", ...flags, command]);
      expect({ code, stderr }).toMatchObject({ code: 0 });
      return stdout.trim();
    },
    jobs: async () => (await workspace.json(["jobs"])).json.jobs,
    logs: async (...args: string[]) => (await workspace.json(["jobs", "logs", ...args])).json,
    pidIn: async (file: string) => Number(await waitFor(() => remote.has(file) && remote.read(file))),
    runnerOf: (id: string) => Number.parseInt(store.read(`${id}/process`), 10),
  };
}

describe.each(SERVER_TOOLS)("with %s", (_, path) => {
  test("a job shows its output as it is written, takes input, and ends with its code", async () => {
    const { workspace, detach, jobs, logs, store } = await withJobs({ env: { WHO: "you" } }, path());
    const id = await detach('printf "name of $WHO? "; read -r a; read -r b; echo "$a|$b" >&2; echo bye; exit 3');
    const { cursor } = await waitFor(async () => {
      const result = await logs(id);
      return result.output === "name of you? " && result;
    });
    expect(await jobs()).toMatchObject([{ id, state: "running", exit_code: null }]);
    expect(statSync(store.path(id)).mode & 0o777).toBe(0o700);
    await workspace.cli(["jobs", "send", id, "it's $HOME"]);
    await workspace.cli(["jobs", "send", id, "two", "words"]);
    const { code, stderr } = await workspace.cli(["jobs", "wait", id]);
    expect(code).toBe(3);
    expect(stderr).toContain("bye");
    const rest = await logs(id, "--cursor", `${cursor}`);
    expect(rest).toMatchObject({ output: "it's $HOME|two words\nbye\n", state: "exited", exit_code: 3 });
    expect((await logs(id, "--cursor", `${rest.cursor}`)).output).toBe("");
    expect((await workspace.json(["jobs", "send", id, "late"])).json.error.code).toBe("job_takes_no_input");
  });

  test("output is bounded on disk, and cursors, -n and --grep still hold", async () => {
    const { workspace, detach, logs, store } = await withJobs({}, path());
    const id = await detach("yes 123456789 | head -n 2000000; seq 1 200000");
    expect((await workspace.cli(["jobs", "wait", id])).code).toBe(0);
    const kept = Object.values(new Folder(store.path(id)).files()).join("").length;
    expect(kept).toBeWithin(5 * 2 ** 20, 12 * 2 ** 20);
    const numbers = Array.from({ length: 200_000 }, (_, index) => `${index + 1}\n`).join("");
    const tail = await logs(id, "--cursor", "20000000");
    expect(tail.output === numbers).toBe(true);
    expect(tail).toMatchObject({ cursor: 20_000_000 + numbers.length, dropped_bytes: 0 });
    const all = await logs(id);
    expect(all.dropped_bytes + all.output.length).toBe(tail.cursor);
    expect((await workspace.cli(["jobs", "logs", id, "-n", "2"])).stdout).toBe("199999\n200000\n");
    expect((await logs(id, "--grep", "^(7|8)0{4}$", "-n", "1")).output).toBe("80000\n");
    expect((await workspace.cli(["jobs", "logs", id, "--grep", "("])).code).toBe(2);
  });

  test("--timeout ends a detached job", async () => {
    const { workspace, detach, pidIn } = await withJobs({}, path());
    const id = await detach("sleep 600 & echo $! > child; wait", "--timeout", "2");
    const { code, json } = await workspace.json(["jobs", "wait", id]);
    expect([code, json.state]).toEqual([124, "timed_out"]);
    const child = await pidIn("child");
    await waitFor(() => !isRunning(child));
  });
});

test.each([
  ["setsid", () => undefined],
  ["BusyBox", busyBoxPath],
  ["perl", bashAsShPath],
  ["bash", () => pathWithout("setsid", "perl")],
])("a job set apart by %s takes SIGINT, and stop ends all of it and nothing else", async (_, path) => {
  const { workspace, detach, logs, pidIn, jobs } = await withJobs({}, path());
  const other = await detach("sleep 600");
  const id = await detach(
    "sh -c 'kill -INT $$'; echo $?; trap 'echo last words; exit 9' TERM; sleep 600 & echo $! > child; wait",
  );
  const child = await pidIn("child");
  expect((await workspace.json(["jobs", "stop", id])).json).toMatchObject({ state: "stopped", exit_code: 9 });
  expect(isRunning(child)).toBe(false);
  expect((await logs(id)).output).toMatch(/^130\n.*last words\n$/s);
  expect((await jobs()).find((job) => job.id === other).state).toBe("running");
  expect((await workspace.cli(["jobs", "stop", id])).code).toBe(0);
});

test("stop kills what ignores SIGTERM, and what an ended job left behind", async () => {
  const { workspace, detach, pidIn } = await withJobs();
  const stubborn = await detach("trap '' TERM; echo $$ > a; sleep 600");
  const parent = await detach("timeout 600 sleep 600 & echo $! > b");
  expect((await workspace.cli(["jobs", "wait", parent])).code).toBe(0);
  const pids = [await pidIn("a"), await pidIn("b")];
  expect(pids.map(isRunning)).toEqual([true, true]);
  expect((await workspace.json(["jobs", "stop", parent])).json.state).toBe("exited");
  expect((await workspace.json(["jobs", "stop", stubborn])).json).toMatchObject({ state: "stopped", exit_code: 137 });
  expect(pids.map(isRunning)).toEqual([false, false]);
});

test("a job, wait and --follow survive a restart of sshd, and another machine sees the job", async () => {
  const { workspace, server, remote, detach } = await withJobs();
  const id = await detach("echo one; until [ -f go ]; do sleep 0.1; done; echo two; touch done; exit 5");
  const wait = workspace.start(["jobs", "wait", id, "--verbose"]);
  const follow = workspace.start(["jobs", "logs", id, "--follow"]);
  await Promise.all([follow.shows("one"), wait.shows("is running")]);
  await server.stop();
  await follow.shows("Reconnecting");
  remote.write({ go: "" });
  await waitFor(() => remote.has("done"));
  await server.start();
  expect(await follow.finished).toMatchObject({ code: 0, stdout: "one\ntwo\n" });
  expect((await wait.finished).code).toBe(5);

  const laptop = new Workspace();
  const target = laptop.targetOn(server);
  laptop.configure({ same: { ...target, remote_path: "~/app" }, other: { ...target, remote_path: "~/blog" } });
  expect((await laptop.cli(["jobs", "-t", "same"])).stdout).toMatch(new RegExp(`${id} +exited 5 .* echo one`));
  expect((await laptop.json(["jobs", "-t", "other"])).json.jobs).toEqual([]);
  expect((await laptop.json(["jobs", "stop", id, "-t", "other"])).json.error.code).toBe("no_such_job");
});

test("polling never splits a character, and --grep waits for the rest of a line", async () => {
  const { workspace, detach, logs } = await withJobs();
  const id = await detach("printf 'ok\\ncaf\\303'; read -r _; printf '\\251 error\\n'");
  await waitFor(async () => (await logs(id)).output === "ok\ncaf");
  const [plain, matching] = [await logs(id), await logs(id, "--grep", "caf. ?.error")];
  await workspace.cli(["jobs", "send", id, ""]);
  await workspace.cli(["jobs", "wait", id]);
  expect((await logs(id, "--cursor", `${plain.cursor}`)).output).toBe("é error\n");
  expect((await logs(id, "--cursor", `${matching.cursor}`, "--grep", "caf.*error")).output).toBe("café error\n");
});

test("a job whose pid now belongs to another process is lost, and stop leaves that process alone", async () => {
  const { workspace, detach, jobs, store, runnerOf } = await withJobs();
  const id = await detach("sleep 600");
  killAll([-runnerOf(id)]);
  await waitFor(async () => (await jobs())[0].state === "lost");
  const bystander = Bun.spawn(["setsid", "sleep", "600"]);
  afterTest(() => bystander.kill());
  const [, boot, birth] = store.read(`${id}/process`).trim().split(" ");
  store.write({ [`${id}/process`]: `${bystander.pid} ${boot} ${birth}\n` });
  expect((await workspace.json(["jobs", "stop", id])).json).toMatchObject({ state: "lost", lost_to: "kill" });
  expect(isRunning(bystander.pid)).toBe(true);

  store.write({ [`${id}/process`]: `${bystander.pid} an-earlier-boot ${birth}\n` });
  const { code, stderr } = await workspace.cli(["jobs", "wait", id]);
  expect(code).toBe(1);
  expect(stderr).toContain("lost to a reboot");
  // As an orderly shutdown leaves it.
  store.write({ [`${id}/exit`]: `143 ${Math.floor(Date.now() / 1000)}\n` });
  expect((await workspace.cli(["jobs"])).stdout).toContain("lost (reboot)");
});

test("a job goes on when its output cannot be stored", async () => {
  const { workspace, detach, store } = await withJobs();
  const id = await detach("read -r _; seq 1 2000000");
  const piece = await waitFor(() => readdirSync(store.path(id)).find((name) => name.startsWith("output.")));
  store.remove(`${id}/${piece}`);
  mkdirSync(store.path(`${id}/${piece}`));
  await workspace.cli(["jobs", "send", id, ""]);
  expect((await workspace.cli(["jobs", "wait", id])).code).toBe(0);
});

test("wait --timeout leaves the job running", async () => {
  const { workspace, detach } = await withJobs();
  const { code, json } = await workspace.json(["jobs", "wait", await detach("sleep 600"), "--timeout", "1"]);
  expect([code, json.state]).toEqual([124, "running"]);
});

test("old and surplus jobs are pruned, but not running ones or those of a newer format", async () => {
  const { workspace, detach, jobs, store } = await withJobs();
  const running = await detach("sleep 600");
  const ended = await detach("true");
  await workspace.cli(["jobs", "wait", ended]);
  for (let copy = 0; copy < 55; copy++) {
    cpSync(store.path(ended), store.path(`${10_000_000 + copy}`), { recursive: true });
  }
  cpSync(store.path(ended), store.path("aaaaaaaa"), { recursive: true });
  store.write({ "aaaaaaaa/exit": "0 1000\n", "bbbbbbbb/about": "remote-bridge job 2\n" });
  await detach("sleep 600");
  const left = readdirSync(store.root);
  expect(left).toEqual(expect.arrayContaining([running, "bbbbbbbb"]));
  expect(left).not.toContain("aaaaaaaa");
  expect((await jobs()).filter((job) => job.state === "exited").length).toBeWithin(49, 51);
  expect((await workspace.json(["jobs", "logs", "bbbbbbbb"])).json.error.code).toBe("newer_format");
});

test("starting, sending and stopping pass the gate", async () => {
  const { workspace, remote, target, detach, jobs } = await withJobs({ blocked_patterns: ["forbidden"] });
  remote.write({ "scratch/file": "kept" });
  expect((await workspace.cli(["run", "--detach", "touch forbidden"])).code).toBe(77);
  const id = await detach("bash");
  expect((await workspace.cli(["jobs", "send", id, "rm -r scratch"])).code).toBe(77);
  expect((await workspace.cli(["jobs", "send", id, "touch forbidden", "--yes"])).code).toBe(77);
  expect((await workspace.cli(["jobs", "send", id, "touch made"])).code).toBe(0);
  await waitFor(() => remote.has("made"));
  expect(Object.keys(remote.files())).toEqual(["made", "scratch/file"]);
  expect(workspace.auditLog).toMatch(/exit=-1 cmd=rm -r scratch\n.*\n.*exit=0 cmd=touch made\n$/);
  for (const settings of [{ mode: "readonly" }, { require_confirmation: true }]) {
    workspace.configure({ staging: { ...target, ...settings } });
    expect((await workspace.cli(["jobs", "send", id, "ls"])).code).toBe(77);
    expect((await workspace.cli(["jobs", "stop", id])).code).toBe(77);
  }
  expect(await jobs()).toMatchObject([{ id, state: "running" }]);
});

test("a line for a shell is judged in the job's own folder", async () => {
  const { workspace, server, detach } = await withJobs();
  server.home.write({ ".ssh/notes": "" });
  const [here, there] = [await detach("bash"), await detach("bash", "--cwd", "~/.ssh")];
  expect((await workspace.cli(["jobs", "send", here, "echo x >> notes"])).code).toBe(0);
  expect((await workspace.cli(["jobs", "send", there, "echo x >> notes"])).code).toBe(77);
});

test("a job's end reaches the audit log once", async () => {
  const { workspace, detach, jobs } = await withJobs();
  const id = await detach("exit 6");
  await workspace.cli(["jobs", "wait", id]);
  await jobs();
  expect(workspace.auditLog.match(/exit=\d+/g)).toEqual(["exit=0", "exit=6"]);
  const records = workspace.auditRecords;
  expect(records.filter(({ event }) => event === "job_end")).toMatchObject([{ job: id, exit_code: 6 }]);
});

test("a wrong id, a wrong folder and an unusable state folder are named", async () => {
  const { workspace, server } = await withJobs();
  for (const id of ["12345678", "../..", "$(id)"]) {
    expect((await workspace.json(["jobs", "logs", id])).json.error.code).toBe("no_such_job");
  }
  expect((await workspace.json(["run", "--detach", "--cwd", "nope", "true"])).json.error.code).toBe("bad_cwd");
  server.home.write({ ".local/state/remote-bridge/jobs": "a file" });
  expect((await workspace.json(["run", "--detach", "true"])).json.error.code).toBe("job_unusable");
});
