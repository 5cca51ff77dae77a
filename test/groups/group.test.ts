import { expect, test } from "bun:test";
import { hostCaller, mapBounded } from "../../src/groups/group.ts";
import { seeded } from "../support/random.ts";

test("eight hosts are worked on at once, and the results keep their order", async () => {
  const items = Array.from({ length: 30 }, (_, index) => index);
  let [running, most] = [0, 0];
  const results = await mapBounded(items, async (item) => {
    most = Math.max(most, ++running);
    await Bun.sleep(item % 3);
    running--;
    return item;
  });
  expect(results).toEqual(items);
  expect(most).toBe(8);
});

test("a host's bytes pass unchanged behind their labels, however they are cut", async () => {
  const random = seeded(7);
  const bytes = random.bytes(5000);
  const written = [];
  const caller = hostCaller({ output: async (_, chunk) => void written.push(chunk) }, "a");
  for (let at = 0, size = 0; at < bytes.length; at += size) {
    size = 1 + random.int(90);
    await caller.output("stdout", bytes.subarray(at, at + size));
  }
  await caller.finish();
  expect(Buffer.concat(written).toString("latin1")).toBe(
    `[a] ${bytes.toString("latin1").replaceAll("\n", "\n[a] ")}\n`,
  );
  expect(written.every((chunk) => chunk.at(-1) === 10)).toBe(true);
});
