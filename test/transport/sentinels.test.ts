import { expect, test } from "bun:test";
import { SentinelScanner } from "../../src/transport/pool/sentinels.ts";
import { seeded } from "../support/random.ts";

const TOKEN = "0123456789abcdef";
const DECOYS = ["\xff", "\xff0", "\xff\xff01", "\xff0123456789abcde", "\n", "text", "\0"];

test("sentinels come out and output stays whole, wherever chunks are cut", () => {
  for (let seed = 0; seed < 500; seed++) {
    const random = seeded(seed);
    const pieces = Array.from({ length: 6 }, () => random.pick(DECOYS) + random.pick(DECOYS));
    const input = Buffer.from(
      pieces.map((piece, index) => `${piece}\xff${TOKEN}sentinel ${index}\n`).join(""),
      "latin1",
    );
    let output = "";
    const sentinels = [];
    const scanner = new SentinelScanner(
      TOKEN,
      (data) => {
        output += data.toString("latin1");
      },
      (sentinel) => sentinels.push(sentinel),
    );
    for (let at = 0; at < input.length; ) {
      const end = at + 1 + random.int(12);
      scanner.push(input.subarray(at, end));
      at = end;
    }
    expect(output).toBe(pieces.join(""));
    expect(sentinels).toEqual(pieces.map((_, index) => `sentinel ${index}`));
  }
});

test("bytes given out in doubt are not given out twice", () => {
  const chunks = [];
  const scanner = new SentinelScanner(
    TOKEN,
    (data) => chunks.push(data.toString("latin1")),
    () => {},
  );
  scanner.push(Buffer.from("a\xff0", "latin1"));
  scanner.release();
  scanner.push(Buffer.from("1x", "latin1"));
  expect(chunks).toEqual(["a", "\xff0", "1x"]);
});
