import { expect, test } from "bun:test";
import { parseLedger, toStored } from "../../src/sync/store/ledger/format.ts";
import { advanced, emptyLedger, type LedgerRecord } from "../../src/sync/store/ledger/ledger.ts";

/** As version 1 was released. Servers hold text like this, so it must read the same for good. */
const STORED = `{"v":1,"paths":["a"],"versions":["f1"],"unfinished":[],"pending":{"added":[],"replaced":[]},"deploys":[{"id":"d1","time":"2026-01-01T00:00:00.000Z","by":"dev@laptop","undo":null}],"rollingBack":false,"bare":true,"attempted":true}
{"type":"change","before":[["a",{"version":"f1","kept":"k1","ours":true}],["b",null]],"after":[["a","x2"],["b","la"]]}
{"type":"done"}
{"type":"deploy","id":"d2","time":"2026-01-02T00:00:00.000Z","by":"dev@laptop"}
{"type":"track","files":[["c","d"],["e","f5"]]}
{"type":"forget","paths":["e"]}
{"type":"rollback","back":true}`;

test("a version 1 ledger reads as it always has, also after it was compacted", () => {
  const ledger = parseLedger(STORED);
  expect(Object.fromEntries(ledger.files)).toEqual({ a: "x2", b: "la", c: "d" });
  expect(Object.fromEntries(ledger.pending.replaced)).toEqual({ a: { version: "f1", kept: "k1", ours: true } });
  expect([...ledger.pending.added.keys()]).toEqual(["b"]);
  expect(ledger).toMatchObject({ deploys: [{ id: "d1" }], rollingBack: true });
  expect(parseLedger(JSON.stringify(toStored(ledger)))).toEqual({ ...ledger, length: 0 });
});

test("a ledger cut at any byte reads as its whole lines, and takes further records", () => {
  const next = '\n{"type":"track","files":[["z","d"]]}';
  for (let end = STORED.indexOf("\n"); end < STORED.length; end++) {
    const whole = STORED.slice(0, STORED.lastIndexOf("\n", end));
    expect(parseLedger(STORED.slice(0, end) + next)).toEqual(parseLedger(whole + next));
  }
});

test.each(["../x", "/etc/x", "a/../../x", "", "."])("a ledger that names %p is not used", (path) => {
  expect(parseLedger(`${STORED}\n${JSON.stringify({ type: "track", files: [[path, "f1"]] })}`)).toBeUndefined();
});

test("files that come and go leave nothing to take back", () => {
  const records = Array.from({ length: 50 }, (_, index): LedgerRecord[] => [
    { type: "change", before: [[`${index}`, null]], after: [[`${index}`, "f1"]] },
    { type: "done" },
    { type: "change", before: [], after: [[`${index}`, null]] },
    { type: "done" },
  ]);
  expect(advanced(emptyLedger(true), records.flat()).pending.size).toBe(0);
});
