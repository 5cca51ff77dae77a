import { expect, test } from "bun:test";
import { readLarge } from "../../src/sync/remote/upload/chunks.ts";
import { deltaOf } from "../../src/sync/remote/upload/delta.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { seeded } from "../support/random.ts";
import { noise } from "../support/trees.ts";

async function rebuild(old: Buffer, current: Buffer) {
  const folder = new Folder(temporaryFolder()).write({ old, current });
  const digest = (name: string, { length }: Buffer) => readLarge(folder.path(name), length, async () => {});
  const [before, after] = [await digest("old", old), await digest("current", current)];
  const pieces = deltaOf(before.chunks, after.chunks);
  const built = pieces.map(({ reuse, offset, length }) =>
    (reuse === undefined ? current : old).subarray(reuse ?? offset).subarray(0, length),
  );
  expect(Bun.SHA256.hash(Buffer.concat(built), "hex")).toBe(after.hash);
  expect(after.hash).toBe(Bun.SHA256.hash(current, "hex"));
  return { pieces, sent: pieces.reduce((sum, { reuse, length }) => sum + (reuse === undefined ? length : 0), 0) };
}

test.each([1, 2, 3, 4, 5, 6])("inserts, cuts and moves cost about a chunk each (seed %d)", async (seed) => {
  const random = seeded(seed);
  const old = Buffer.concat([noise(3_000_000, seed), Buffer.alloc(1_500_000), noise(random.int(999_999), 9)]);
  let current = old;
  for (let edit = 0; edit < 3; edit++) {
    const [at, from] = [random.int(current.length), random.int(old.length)];
    const inserted = random.pick([noise(1000, at), old.subarray(from, from + 500_000), Buffer.alloc(0)]);
    current = Buffer.concat([current.subarray(0, at), inserted, current.subarray(at + random.int(9000))]);
  }
  expect((await rebuild(old, current)).sent).toBeLessThan(400_000);
});

test("a file edited all over takes a bounded number of pieces", async () => {
  const old = noise(30_000_000);
  const current = Buffer.from(old);
  for (let at = 0; at < current.length; at += 90_000) current[at] ^= 1;
  expect((await rebuild(old, current)).pieces.length).toBeLessThanOrEqual(401);
});
