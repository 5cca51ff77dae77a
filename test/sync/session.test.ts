import { expect, test } from "bun:test";
import { Readable } from "node:stream";
import { quote, type Script, sh } from "../../src/base/shell.ts";
import { ReplyReader } from "../../src/sync/remote/reply-reader.ts";
import { heartbeatScript, lockScript, STILL_LOCKED } from "../../src/sync/remote/scripts/lock.ts";
import { sessionScript } from "../../src/sync/remote/scripts/shell.ts";
import { locateScript } from "../../src/sync/remote/scripts/store.ts";
import { afterTest, temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { waitFor } from "../support/wait.ts";

function startShell(home: Folder, holder: string, silenceMs?: number) {
  const locate = locateScript({ project: { name: "shop" }, target: { remotePath: "~" } } as never);
  const script = sessionScript("tag", locate, lockScript(holder, silenceMs));
  const child = Bun.spawn(["sh", "-c", script.text], {
    env: { HOME: home.root, PATH: process.env.PATH },
    stdio: ["pipe", "pipe", "ignore"],
  });
  afterTest(() => child.kill("SIGKILL"));
  let output = "";
  void (async () => {
    for await (const chunk of child.stdout) output += Buffer.from(chunk);
  })();
  return {
    child,
    count: (status: string) => output.split(`tag ${status}\n`).length - 1,
    lock: () => output.split("\0")[4],
    send: ({ text }: Script) => child.stdin.write(`tag run ${quote(text)}\n`) && child.stdin.flush(),
  };
}

test("of many shells at once, one at a time has the lock, even after a holder was killed outright", async () => {
  const home = new Folder(temporaryFolder());
  const killed = startShell(home, "killed");
  await waitFor(() => killed.count("0"));
  const shells = Array.from({ length: 8 }, (_, index) => startShell(home, `${index}`));
  for (const shell of shells) shell.send(sh`printf '(' >>log; sleep 0.02; printf ')' >>log; exit`);
  await waitFor(() => shells.every((shell) => shell.count("waiting")));
  killed.child.kill("SIGKILL");
  await Promise.all(shells.map(({ child }) => child.exited));
  expect(home.files()).toEqual({ log: "()".repeat(8) });
});

test("a holder keeps the lock while it beats, loses it when silent, and can then write nothing", async () => {
  const home = new Folder(temporaryFolder());
  const holder = startShell(home, "holder");
  await waitFor(() => holder.count("0"));
  const beat = heartbeatScript(holder.lock()).text;
  const heart = Bun.spawn(["sh", "-c", `while :; do ${beat}; sleep 0.05; done`]);
  afterTest(() => heart.kill());
  const waiter = startShell(home, "waiter", 1600);
  await waitFor(() => waiter.count("waiting") > 12);
  heart.kill();
  await waitFor(() => waiter.count("0"));
  holder.send(sh`${STILL_LOCKED}; touch written`);
  expect([await holder.child.exited, home.has("written")]).toEqual([1, false]);
});

test("bytes that are not a request end the shell, and never run", async () => {
  const home = new Folder(temporaryFolder());
  const { child } = startShell(home, "holder");
  child.stdin.write("touch written\n");
  child.stdin.flush();
  expect([await child.exited, home.has("written")]).toEqual([1, false]);
});

test("replies are told apart wherever the stream is split", async () => {
  const text = "one \x1eta\x1etag 0\n\x1etag skipped\nlast\x1e";
  for (let size = 1; size < text.length; size++) {
    const chunks = text.match(new RegExp(`.{1,${size}}`, "gs")).map((piece) => Buffer.from(piece));
    const reader = new ReplyReader(Readable.from(chunks), "tag");
    let seen = "";
    const next = () => reader.next((chunk) => (seen += chunk));
    expect([await next(), seen, await next(), await next()]).toEqual(["0", "one \x1eta", "skipped", undefined]);
  }
});
