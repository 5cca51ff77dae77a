import { expect, test } from "bun:test";
import { outlinesOf } from "../../src/sync/store/by-path.ts";
import { expectedDigest, Table } from "../../src/sync/store/cache/table.ts";
import { summaryOf } from "../../src/sync/store/ledger/format.ts";
import { advanced, emptyLedger } from "../../src/sync/store/ledger/ledger.ts";
import { seeded } from "../support/random.ts";

const PATHS = ["a", "b c", "é/🙂", "new\nline", "d ./e", "f", "g", "h"];

/** One step of a server's history, taken by each belief. */
function advance(random, beliefs) {
  const path = random.pick(PATHS);
  const version = random.pick(["d", "f1", "f2", "x3", "lé", null]);
  const earlier = random.chance(0.3) ? { version: "f0", kept: "k", ours: true } : null;
  const records = random.chance(0.15)
    ? [{ type: "deploy", id: "1", time: "now", by: "dev@laptop" }]
    : [{ type: "change", before: [[path, earlier]], after: [[path, version]] }, { type: "done" }];
  const signature = random.chance(0.95) && `81a4 1 0:0 ${random.int(99)}`;
  for (const known of beliefs) {
    known.ledger = advanced(known.ledger, records);
    known.signatures.delete(path);
    if (signature && known.ledger.files.has(path)) known.signatures.set(path, signature);
  }
}

function listedDigest({ ledger, signatures }) {
  const all = [...ledger.files];
  if (all.some(([path]) => !signatures.has(path))) return undefined;
  const ordered = [...all.filter(([, version]) => version !== "d"), ...all.filter(([, version]) => version === "d")];
  return Bun.SHA256.hash(ordered.map(([path]) => `${signatures.get(path)} ./${path}//\n`).join(""), "hex");
}

function contentOf({ ledger, signatures }) {
  const undos = [ledger.pending, ...ledger.deploys.map(({ undo }) => undo)];
  return {
    files: [...ledger.files],
    letters: [...outlinesOf(ledger.files).values()].map((version) => version[0]),
    signatures: Object.fromEntries(signatures),
    undos: undos.map((undo) => undo && [undo.size, PATHS.map((path) => undo.get(path))]),
    summary: summaryOf(ledger),
  };
}

test("a stored table, changed or not, answers as the Maps that it was made of", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const random = seeded(seed);
    const plain = { ledger: emptyLedger(false), signatures: new Map() };
    let stored = { ledger: emptyLedger(false), signatures: new Map() };
    for (let step = 0; step < 40; step++) {
      if (step === seed % 4 || random.chance(0.2)) {
        const { parts, digest } = Table.encode(stored as never, (path) => path.length - 1);
        // A buffer may start anywhere in memory.
        const table = new Table(Buffer.concat([Buffer.alloc(seed % 2), ...parts]).subarray(seed % 2));
        stored = { ledger: table.ledger(), signatures: table.signatures() as never };
        const stamped = [...plain.ledger.files.keys()].filter((path) => path.length > 1);
        expect([...table.stamps()]).toEqual(stamped.map((path) => [path, path.length - 1]));
        expect(digest).toBe(listedDigest(plain));
      } else {
        advance(random, [plain, stored]);
      }
      expect(contentOf(stored)).toEqual(contentOf(plain));
      expect([stored, plain].map((known) => expectedDigest(known as never))).toEqual(
        Array(2).fill(listedDigest(plain)),
      );
    }
  }
});
