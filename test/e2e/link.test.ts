import { expect, test } from "bun:test";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { afterTest } from "../support/cleanup.ts";
import { startLink } from "../support/link.ts";
import { seeded } from "../support/random.ts";
import { waitFor } from "../support/wait.ts";

async function echoThrough(shape = {}) {
  const echo = createServer({ allowHalfOpen: true }, (socket) => socket.on("error", () => {}).pipe(socket));
  await once(echo.listen(0, "127.0.0.1"), "listening");
  afterTest(() => echo.close());
  const link = await startLink(echo.address().port, shape);
  const open = () => {
    const socket = connect({ host: "127.0.0.1", port: link.port });
    const chunks = [];
    socket.on("data", (chunk) => chunks.push(chunk)).on("error", () => {});
    const closed = new Promise((resolve) => socket.on("close", resolve));
    return { socket, closed, received: () => Buffer.concat(chunks) };
  };
  return { link, open };
}

test("passes every byte in order, counts it, and is never faster than its shape", async () => {
  const { link, open } = await echoThrough({ roundTripMs: 100, megabits: 80 });
  const sent = seeded(1).bytes(2_000_000);
  const started = performance.now();
  const { socket, closed, received } = open();
  socket.end(sent);
  await closed;
  expect(performance.now() - started).toBeGreaterThan(100 + 200);
  expect(received().equals(sent)).toBe(true);
  expect(await link.traffic()).toEqual({ up: sent.length, down: sent.length, connections: 1 });
});

test("cuts after an exact number of bytes, once", async () => {
  const { link, open } = await echoThrough();
  await link.cutAfter(1234);
  const first = open();
  first.socket.write(Buffer.alloc(100_000));
  await first.closed;
  expect((await link.traffic()).up).toBe(1234);
  const second = open();
  second.socket.end(Buffer.alloc(5000));
  await second.closed;
  expect(second.received().length).toBe(5000);
});

test("holds bytes back while stalled, and refuses connections while down", async () => {
  const { link, open } = await echoThrough();
  await link.stall();
  const held = open();
  held.socket.write("hello");
  await waitFor(async () => (await link.traffic()).connections === 1);
  expect((await link.traffic()).up).toBe(0);
  await link.restore();
  await waitFor(() => `${held.received()}` === "hello");
  await link.takeDown();
  await Promise.all([held.closed, open().closed]);
  expect((await link.traffic()).connections).toBe(1);
});
