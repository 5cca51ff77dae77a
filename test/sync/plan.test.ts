import { expect, test } from "bun:test";
import { isSuperseded } from "../../src/sync/plan/restore.ts";
import { planSync } from "../../src/sync/plan/sync.ts";
import { sharedMatcher } from "../../src/sync/shared/match.ts";
import { advanced, emptyLedger } from "../../src/sync/store/ledger/ledger.ts";
import { kindOf } from "../../src/sync/version.ts";
import { seeded } from "../support/random.ts";

type Tree = Record<string, string>;

const SCOPE = { covers: () => true, isIgnored: (path: string) => path.endsWith(".log") };

/** A tree is written as `path=version` words: `d` is a folder, `f1` a file, `x1` an executable one, `l1` a link. */
const treeOf = (text: string): Tree => Object.fromEntries((text.match(/\S+/g) ?? []).map((word) => word.split("=")));

function situationOf(local: Tree, synced: Tree, server: Tree) {
  return {
    local: Object.entries(local).map(([path, version]) => ({ path, version, kind: kindOf(version), source: {} })),
    ledger: { ...emptyLedger(false), files: new Map(Object.entries(synced)) },
    snapshot: { versions: new Map(Object.entries(server)), signatures: new Map(), racy: new Set(), root: "" },
  };
}

function summaryOf({ changes, stale, kept }) {
  return [
    ...changes.map(({ path, desired, backup }) => `${desired ? "+" : "-"}${path}${backup ? `:${backup}` : ""}`),
    ...stale.map((path) => `stale:${path}`),
    ...kept.map(({ path, reason }) => `${reason}:${path}`),
  ].join(" ");
}

test.each([
  // Here, last synced, the server, what may be removed, and the plan.
  ["a=f1", "", "", "uploaded", "+a"],
  ["a=f1", "", "a=f1", "uploaded", ""],
  ["a=f1", "", "a=f2", "uploaded", "+a:backups"],
  ["a=f1", "a=f1", "a=f1", "uploaded", ""],
  ["a=f2", "a=f1", "a=f1", "uploaded", "+a"],
  ["a=x1", "a=f1", "a=f1", "uploaded", "+a"],
  ["a=f2", "a=f1", "a=f2", "uploaded", ""],
  ["a=f1", "a=f1", "a=f2", "uploaded", "+a:backups"],
  ["a=f2", "a=f1", "a=f3", "uploaded", "+a:backups"],
  ["a=f1", "a=f1", "", "uploaded", "+a"],
  ["", "a=f1", "a=f1", "nothing", "stale:a"],
  ["", "a=f1", "a=f1", "uploaded", "-a"],
  ["", "a=f1", "a=f2", "uploaded", "edited:a"],
  ["", "a=f1", "a=f2", "mirror", "-a:backups"],
  ["", "a=f1", "", "uploaded", ""],
  ["", "", "a=f1", "uploaded", ""],
  ["", "", "a=f1", "mirror", "-a:backups"],
  ["", "a.log=f1", "a.log=f1", "uploaded", ""],
  ["", "", "a.log=f1", "mirror", ""],
  ["a=d", "a=f1", "a=f1", "uploaded", "+a"],
  ["a=d", "", "a=f1", "uploaded", "+a:displaced"],
  ["a=f1", "", "a=l1", "uploaded", "+a:displaced"],
  ["a=f1", "a=d a/b=f1", "a=d a/b=f1 a/c=f1", "nothing", "+a -a/b -a/c:displaced"],
  [".env=f1", "", ".env=f2", "uploaded", "secret:.env"],
  [".env=f2", ".env=f1", ".env=f1", "uploaded", "+.env"],
  [".env=f1", ".env=f1", "", "uploaded", "+.env"],
  ["", ".env=f1", ".env=f1", "uploaded", "-.env:backups"],
  ["", "", ".env=f1", "mirror", "secret:.env"],
  ["a.db=f1", "a.db=f1", "a.db=f2", "uploaded", "database:a.db"],
  ["a.db=f2", "a.db=f1", "a.db=f1 a.db-wal=f5", "uploaded", "database:a.db"],
  ["a.db=f1 a.db-wal=f3", "a.db=f1", "a.db=f2", "uploaded", "database:a.db"],
  ["", "a.db=f1", "a.db=f1 a.db-wal=f5", "uploaded", "database:a.db"],
  ["", "", "a=d a/b.db=f1 a/c=f1", "mirror", "-a/c:backups database:a/b.db"],
  ["a=f1", "", "a=d a/b.db=f1 a/c=f1", "uploaded", "holds_kept:a database:a/b.db"],
  ["a=d a/b=f1", "", "a=l1", "uploaded", "link:a"],
  ["a=d a/b=f1", "a=l1", "a=l1", "uploaded", "+a +a/b"],
])("here %j, synced %j, server %j, removing %s: %j", (local, synced, server, remove, expected) => {
  const situation = situationOf(treeOf(local), treeOf(synced), treeOf(server));
  expect(summaryOf(planSync(situation, SCOPE, { remove }))).toBe(expected);
});

test.each([
  // Here, last synced, the server, and the plan of a mirror with --overwrite, where `s` and `s.db` are shared.
  ["a.db=f1", "a.db=f1", "a.db=f2 a.db-wal=f3", "+a.db:backups -a.db-wal:backups"],
  ["a=d", "", "a=l1", "+a:displaced"],
  ["s.db=f1", "", "", "+s.db"],
  ["s.db=f2", "s.db=f1", "s.db=f1", "shared:s.db"],
  ["s.db=f1 s.db-wal=f1", "", "s.db=f2", "shared:s.db"],
  ["", "s=d s/a=f1", "s=d s/a=f1", "shared:s/a"],
  ["s=d s/a=f1 s/b=f1", "", "s=d s/a=f2", "+s/b shared:s/a"],
  ["s=d s/a=f1", "", "s=l1", "shared:s"],
])("here %j, synced %j, server %j, overwriting: %j", (local, synced, server, expected) => {
  const scope = { ...SCOPE, isShared: sharedMatcher({ shared: ["s/", "s.db"] }) };
  const plan = planSync(situationOf(treeOf(local), treeOf(synced), treeOf(server)), scope, {
    remove: "mirror",
    overwrite: true,
  });
  expect(summaryOf(plan)).toBe(expected);
  expect([...plan.ledger.files.keys()].filter((path) => path.startsWith("s"))).toEqual([]);
});

test("a file that an answer deleted goes from the server only if it is the same there", () => {
  const content = Buffer.from("old");
  const server = { same: `f${Bun.SHA256.hash(content, "hex")}`, other: "f1" };
  const deleted = Object.keys(server).map((path) => ({ path, content }));
  const plan = planSync(situationOf({}, {}, server), SCOPE, { remove: "uploaded", deleted });
  expect(summaryOf(plan)).toBe("-same:backups edited:other");
});

test("after an interrupted change, the old version and the new are both ours, and a third is not", () => {
  const situation = situationOf(treeOf("a=f4 b=f4 c=f4"), treeOf("a=f1 b=f1 c=f1"), treeOf("a=f1 b=f2 c=f3"));
  situation.ledger.unfinished = new Map(Object.entries(treeOf("a=f2 b=f2 c=f2")));
  expect(summaryOf(planSync(situation, SCOPE, { remove: "uploaded" }))).toBe("+a +b +c:backups");
});

test("a deploy is superseded by any later sync or deploy", () => {
  const deploy = (id) => ({ type: "deploy", id, time: "", by: "" });
  const sync = [{ type: "change", before: [["a", null]], after: [["a", "f1"]] }, { type: "done" }];
  const after = (...records) => isSuperseded(advanced(emptyLedger(false), [deploy("ours"), ...records]), "ours");
  expect([after(), after(...sync), after(...sync, deploy("theirs"))]).toEqual([false, true, true]);
});

function randomTree(random, prefix = ""): Tree {
  const entries = ["a", "b", "c"].flatMap((name) => {
    const version = random.pick([undefined, "f1", "f1", "f2", "x1", "l1", prefix.length < 4 ? "d" : "f3"]);
    const inside = version === "d" ? Object.entries(randomTree(random, `${prefix}${name}/`)) : [];
    return version ? [[prefix + name, version], ...inside] : [];
  });
  return Object.fromEntries(entries);
}

function applied(tree: Iterable<[string, string]>, changes): Tree {
  const result = Object.fromEntries(tree);
  for (const { path, desired } of changes) {
    if (desired) result[path] = desired.version;
    else delete result[path];
  }
  return result;
}

test.each(["nothing", "uploaded", "mirror"])("any plan that removes %s converges, and loses nothing", (remove) => {
  for (let seed = 0; seed < 1500; seed++) {
    const random = seeded(seed);
    const [local, synced] = [randomTree(random), randomTree(random)];
    const server = random.chance(0.3) ? synced : randomTree(random);
    const situation = situationOf(local, synced, server);
    const overwrite = random.chance(0.5);
    const plan = planSync(situation, SCOPE, { remove, overwrite });
    expect(situation, `seed ${seed} changed its input`).toEqual(situationOf(local, synced, server));

    const after = applied(Object.entries(server), plan.changes);
    const links = plan.kept.filter(({ reason }) => reason === "link").map(({ path }) => path);
    const isHeld = (path) => links.some((link) => `${path}/`.startsWith(`${link}/`));
    const expected = Object.entries(local).flatMap(([path, version]) =>
      !isHeld(path) ? [[path, version]] : links.includes(path) ? [[path, server[path]]] : [],
    );
    if (overwrite) expect(links).toEqual([]);
    expect(after, `seed ${seed}`).toMatchObject(Object.fromEntries(expected));
    if (remove === "mirror") expect(after, `seed ${seed}`).toEqual(Object.fromEntries(expected));
    const unsaved = plan.changes.filter(
      ({ path, found, backup }) => found && found !== "d" && found !== synced[path] && !backup,
    );
    expect(unsaved, `seed ${seed}`).toEqual([]);

    const again = planSync(situationOf(local, applied(plan.ledger.files, plan.changes), after), SCOPE, { remove });
    expect(again.changes, `seed ${seed}`).toEqual([]);
  }
});
