import { describe, expect, test } from "bun:test";
import { once } from "node:events";
import { createServer } from "node:net";
import { quote, Script } from "../../src/base/shell.ts";
import { afterTest } from "../support/cleanup.ts";
import { pathWithout } from "../support/limited-path.ts";
import { isRunning } from "../support/processes.ts";
import { seeded } from "../support/random.ts";
import { freePort, waitFor } from "../support/wait.ts";
import { type BackEnd, begin, openBackEnd, run } from "../transport/support.ts";

const BACK_ENDS: [string, BackEnd][] = [
  ["local", { transport: "local" }],
  ["ssh2 in the keeper", { transport: "ssh2", keeper: true }],
  ["OpenSSH in the keeper", { transport: "openssh", keeper: true }],
  ["ssh2 in the keeper, to Dropbear", { transport: "ssh2", keeper: true, dropbear: true }],
  [
    "ssh2 in the keeper, to a server without bash",
    { transport: "ssh2", keeper: true, path: () => pathWithout("bash") },
  ],
];

const noise = seeded(5).bytes(3_000_000);
const pidsIn = (text: string) => text.trim().split(/\s+/).map(Number);

async function listen(onConnection) {
  const listener = createServer({ allowHalfOpen: true }, (socket) => onConnection(socket.on("error", () => {})));
  await once(listener.listen(0, "127.0.0.1"), "listening");
  afterTest(() => listener.close());
  return listener.address().port;
}

async function readAll(stream) {
  const chunks = [];
  stream.on("data", (chunk) => chunks.push(chunk));
  await once(stream, "end");
  return Buffer.concat(chunks);
}

describe.each(BACK_ENDS)("%s", (_name, backEnd) => {
  test("runs a script under sh in the home folder, and gives its streams and exit code", async () => {
    const { transport, home } = await openBackEnd(backEnd);
    expect(await run(transport, "pwd; printf oops >&2; exit 3")).toEqual({
      code: 3,
      stdout: `${home.root}\n`,
      stderr: "oops",
    });
    expect(await run(transport, "exit 255")).toEqual({ code: 255, stdout: "", stderr: "" });
    expect(await run(transport, "kill -TERM $$")).toEqual({ code: 143, stdout: "", stderr: "" });
    expect((await run(transport, "kill -KILL 0")).code).toBe(137);
    expect((await run(transport, "trap 'kill 0' EXIT; trap 'exit 4' TERM; exit 4")).code).toBe(4);
    expect(await run(transport, "true & wait; yes | head -n 1")).toEqual({ code: 0, stdout: "y\n", stderr: "" });
    expect((await run(transport, "(set; env) | grep -c -e '^rb_' -e '^remote_bridge='")).stdout).toBe("0\n");
    const long = `: ${"x".repeat(3000)}; (set; env) | grep -c '^rb_'; ls /proc/$$/fd; :`;
    expect((await run(transport, long)).stdout).toBe("0\n0\n1\n2\n");
  });

  test("keeps scripts of any length and their payloads apart, byte for byte", async () => {
    const { transport } = await openBackEnd(backEnd);
    const ascii = "'\"\\n\\\n$x`!%s* ";
    for (const text of [ascii, `é${ascii}\t🙂`].flatMap((piece) =>
      [1, 200, 9000].map((count) => piece.repeat(count)),
    )) {
      expect((await run(transport, `printf %s ${quote(text)}; cat`, "payload")).stdout).toBe(`${text}payload`);
    }
    const copy = await begin(transport, "cat");
    copy.stdin.end(noise);
    await copy.finished;
    expect(copy.bytes().equals(noise)).toBe(true);
  });

  test("converses with a script, and takes writes after its end", async () => {
    const { transport } = await openBackEnd(backEnd);
    const remote = await begin(transport, "read a; printf '%s\\377' $a; read b; echo $b");
    remote.stdin.write("one\n");
    await waitFor(() => remote.bytes().toString("latin1") === "one\xff");
    remote.stdin.write("two\n");
    remote.stdin.write(noise);
    expect((await remote.finished).code).toBe(0);
    expect(remote.bytes().toString("latin1")).toBe("one\xfftwo\n");
    await new Promise((resolve) => remote.stdin.end(noise, resolve));
  });

  test("holds a script back while its output is not read", async () => {
    const { transport, home } = await openBackEnd(backEnd);
    const remote = await transport.exec(new Script("head -c 40000000 /dev/zero; : > written"));
    await run(transport, "sleep 0.5");
    expect(home.has("written")).toBe(false);
    let length = 0;
    for await (const chunk of remote.stdout) length += chunk.length;
    expect([length, await remote.exited]).toEqual([40_000_000, 0]);
  });

  test("returns with all output when a background child stays, and that child can go on printing", async () => {
    const { transport, home } = await openBackEnd(backEnd);
    const child = "until [ -e go ]; do sleep 0.05; done; for i in 1 2 3; do echo out; echo err >&2; sleep 0.4; done";
    const result = await run(transport, `(${child}; : > survived) & head -c 5000000 /dev/zero; exit 7`);
    expect([result.code, result.stdout.length]).toEqual([7, 5_000_000]);
    await transport.close();
    home.write({ go: "" });
    await waitFor(() => home.has("survived"));
  });

  test("an abort ends the process group with TERM, and then with KILL", async () => {
    const { transport, home } = await openBackEnd(backEnd);
    const controller = new AbortController();
    const script =
      "trap ': > termed; exit' TERM; (trap '' TERM; exec sleep 300) & s=$!; sleep 300 & sleep 0.1; echo $$ $s $!; wait";
    const remote = await begin(transport, script, { signal: controller.signal });
    remote.stdin.end();
    const pids = pidsIn(await waitFor(remote.output));
    controller.abort(new Error("enough"));
    await expect(remote.finished).rejects.toThrow("enough");
    await waitFor(() => !pids.some(isRunning));
    expect(home.has("termed")).toBe(true);
    expect((await run(transport, "echo again")).stdout).toBe("again\n");
  });

  test("runs more scripts at once than a connection has channels", async () => {
    const { transport } = await openBackEnd(backEnd);
    const all = await Promise.all(Array.from({ length: 13 }, (_, index) => begin(transport, `echo ${index}; cat`)));
    await waitFor(() => all.every((remote) => remote.output()));
    for (const { stdin } of all) stdin.end("end");
    const results = await Promise.all(all.map(({ finished }) => finished));
    expect(results.map(({ stdout }) => stdout)).toEqual(all.map((_, index) => `${index}\nend`));
  });

  test("gives a terminal that follows resizes and does not echo the script", async () => {
    const { transport } = await openBackEnd(backEnd);
    const script = `echo "$TERM" 'it'\\''s!' >&2; stty size\nread typed\nuntil [ "$(stty size)" = "50 120" ]; do sleep 0.05; done\necho "got $typed"; exit 9`;
    const remote = await begin(transport, script, { pty: { term: "vt220", columns: 91, rows: 23 } });
    await waitFor(() => remote.output().includes("23 91"));
    remote.stdin.write("hi\r");
    remote.resize({ columns: 120, rows: 50 });
    expect(await remote.finished).toEqual({ code: 9, stdout: "vt220 it's!\r\n23 91\r\nhi\r\ngot hi\r\n", stderr: "" });
  });

  test("ends a terminal's script on Ctrl-C and on an abort", async () => {
    const { transport } = await openBackEnd(backEnd);
    const controller = new AbortController();
    const options = { pty: { term: "xterm", columns: 80, rows: 24 }, signal: controller.signal };
    const typed = await begin(transport, "echo $$; exec sleep 300", options);
    await waitFor(typed.output);
    typed.stdin.write("\x03");
    expect((await typed.finished).code).toBe(130);
    const aborted = await begin(transport, "trap '' HUP; echo $$; exec sleep 300", options);
    const pid = Number(await waitFor(aborted.output));
    controller.abort(new Error("enough"));
    await expect(aborted.finished).rejects.toThrow("enough");
    await waitFor(() => !isRunning(pid));
  });

  test("forwards TCP connections, whichever side ends first", async () => {
    const { transport } = await openBackEnd(backEnd);
    const echo = await transport.forward("127.0.0.1", await listen((socket) => socket.pipe(socket)));
    echo.end(noise);
    expect((await readAll(echo)).equals(noise)).toBe(true);

    let heard = "";
    const greeter = await listen(async (socket) => {
      heard = String(await readAll(socket.end("hello")));
    });
    const greeted = await transport.forward("127.0.0.1", greeter);
    expect(String(await readAll(greeted))).toBe("hello");
    greeted.end("bye");
    await waitFor(() => heard === "bye");

    await expect(transport.forward("127.0.0.1", freePort())).rejects.toMatchObject({ code: "forward_failed" });
  });
});

describe.each(BACK_ENDS.filter(([, { transport, dropbear }]) => transport !== "local" && !dropbear))(
  "%s",
  (_name, backEnd) => {
    test("overlaps and aborts scripts under MaxSessions 1, and runs each once", async () => {
      const { transport, server, home } = await openBackEnd(backEnd, { config: ["MaxSessions 1"] });
      const controller = new AbortController();
      const holder = await begin(transport, "echo $$; exec sleep 300", { signal: controller.signal });
      const pid = Number(await waitFor(holder.output));
      for (let turn = 0; turn < 6; turn++) await run(transport, `printf ${turn} >> turns`);
      expect(home.read("turns")).toBe("012345");
      const terminal = await begin(transport, "echo tty", { pty: { term: "xterm", columns: 80, rows: 24 } });
      expect((await terminal.finished).stdout).toBe("tty\r\n");
      expect(server.logins).toBeLessThan(5);
      controller.abort(new Error("enough"));
      await expect(holder.finished).rejects.toThrow("enough");
      await waitFor(() => !isRunning(pid));
    });

    test("says so when the server allows no terminal, or no commands", async () => {
      const pty = { term: "xterm", columns: 80, rows: 24 };
      const noTty = await openBackEnd(backEnd, { config: ["PermitTTY no"] });
      const terminal = begin(noTty.transport, "true", { pty }).then(({ finished }) => finished);
      await expect(terminal).rejects.toMatchObject({ code: "no_terminal" });
      const { transport } = await openBackEnd(backEnd, { config: ["MaxSessions 0"] });
      await expect(run(transport, "true")).rejects.toMatchObject({ code: "login_unusable" });
    });

    test("calls the outcome unknown when the connection is lost, and reconnects for the next script", async () => {
      const { transport, server, home } = await openBackEnd(backEnd);
      const remote = await begin(transport, "printf x >> runs; echo $$; exec sleep 300");
      const pid = Number(await waitFor(remote.output));
      await server.stop();
      await expect(remote.finished).rejects.toMatchObject({ code: "connection_lost", exitCode: 255 });
      await server.start();
      expect((await run(transport, "echo back")).stdout).toBe("back\n");
      expect(home.read("runs")).toBe("x");
      await waitFor(() => !isRunning(pid));
    });
  },
);
