import { expect, test } from "bun:test";
import { structuredPatch } from "diff";
import cases from "../fixtures/answers.json";
import { block, lines, outcomeIn } from "../support/answers.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { seeded } from "../support/random.ts";

const PATH = "src/a.txt";
const AWKWARD = [
  "",
  "}",
  "  }",
  "$& $1",
  "- item",
  "+ sum",
  "-- note",
  "@@ x",
  "é 東 😀",
  "\ttab ",
  "*** x",
  "\\ y",
  "```js",
  "```",
];

/** Every other line is unique, so that any stretch of two lines can be found. */
function randomEdit(random) {
  let serial = 0;
  const some = (pairs) =>
    Array.from({ length: pairs }, () => [
      `${"  ".repeat(random.int(3))}step(${serial++});`,
      random.pick(AWKWARD),
    ]).flat();
  const old = ["start", ...some(3 + random.int(12)), "end"];
  const at = 1 + random.int(old.length - 2);
  const removed = random.int(Math.min(4, old.length - at));
  const edited = old.toSpliced(at, removed, ...some(removed === 0 ? 1 : random.int(3)));
  const [from, to] = [Math.max(at - 2, 0), at + removed + 2];
  return { old, edited, search: old.slice(from, to), replace: edited.slice(from, to + edited.length - old.length) };
}

function renderings({ old, edited, search, replace }, random) {
  const { hunks } = structuredPatch("", "", lines(...old), lines(...edited));
  const body = (header) => hunks.flatMap((hunk) => [header(hunk), ...hunk.lines]);
  const counted = (shift) => (hunk) =>
    `@@ -${hunk.oldStart + shift},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`;
  const names = [`--- a/${PATH}`, `+++ b/${PATH}`];
  const patch = lines("*** Begin Patch", `*** Update File: ${PATH}`, ...body(() => "@@"), "*** End Patch");
  return {
    whole: lines(`\`\`\`\`text ${PATH}`, ...edited, "````"),
    tildes: lines(`Here is the complete \`${PATH}\`:`, "", "~~~", ...edited, "~~~"),
    aider: `${PATH}\n${block("", lines("<<<<<<< SEARCH", ...search, "=======", ...replace, ">>>>>>> REPLACE"))}`,
    cline: lines(`**${PATH}**`, "------- SEARCH", ...search, "=======", ...replace, "+++++++ REPLACE"),
    bareDiff: lines(`diff --git a/${PATH} b/${PATH}`, ...names, ...body(counted(0))),
    wrongNumbers: block("diff", lines(...names, ...body(counted(random.int(40))))),
    noNumbers: `${PATH}\n${block("diff", lines(...body(() => "@@ ... @@")))}`,
    patch,
    fencedPatch: block("", patch),
  };
}

const CARRIERS = [
  (text) => text,
  (text) => `Sure, here it is.\n\n${text}\nTell me how it goes.\n`,
  (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  (text) => text.replace(/.+/g, (line) => `\x1b[32m${line}\x1b[0m`),
  (text) => JSON.stringify({ type: "result", result: text }),
];

test("a random edit gives the same bytes in every form", () => {
  const folder = new Folder(temporaryFolder());
  for (let seed = 0; seed < 300; seed++) {
    const random = seeded(seed);
    const edit = randomEdit(random);
    const [mark, ending] = [random.pick(["", "\ufeff"]), random.pick(["\n", "\r\n"])];
    const saved = (texts) => mark + texts.join(ending) + ending;
    folder.write({ [PATH]: saved(edit.old) });
    for (const [form, text] of Object.entries(renderings(edit, random))) {
      const { files, refusal } = outcomeIn(folder, random.pick(CARRIERS)(text));
      expect({ seed, form, files, refusal }).toEqual({ seed, form, files: { [PATH]: saved(edit.edited) } });
    }
  }
});

test("an answer that is cut off anywhere is refused or right, and a whole one is right", () => {
  const folder = new Folder(temporaryFolder());
  for (let seed = 0; seed < 12; seed++) {
    const random = seeded(seed);
    const edit = randomEdit(random);
    folder.write({ [PATH]: lines(...edit.old) });
    for (const [form, text] of Object.entries(renderings(edit, random))) {
      const right = { [PATH]: lines(...edit.edited) };
      expect({ form, files: outcomeIn(folder, text).files }).toEqual({ form, files: right });
      for (let length = 0; length < text.length; length++) {
        const cut = text.slice(0, length);
        const { files, refusal } = outcomeIn(folder, cut);
        // A cut answer may be refused, but not as a bug, and may pass as talk only before its edit has begun.
        const isSafe = refusal
          ? refusal.includes("nothing was changed")
          : Bun.deepEquals(files, right) || (Bun.deepEquals(files, {}) && !/step\(/.test(cut));
        if (!isSafe) expect({ form, cut, files, refusal }).toBeUndefined();
      }
    }
  }
});

test("mangled answers are applied or refused, and never crash", () => {
  const splinters = [
    "```",
    "\n",
    "\r",
    "\x1b[",
    "=======\n",
    "@@",
    "--- ",
    "+++ ",
    "*** ",
    '"',
    "{",
    "\\",
    "../",
    "\ud800",
    "$ ",
    "<<",
  ];
  const seen = new Set();
  for (const [seed, { answer, before }] of cases.entries()) {
    const random = seeded(seed);
    const folder = new Folder(temporaryFolder()).write(before);
    for (let round = 0; round < 80; round++) {
      let text = answer;
      for (let blows = 1 + random.int(4); blows > 0; blows--) {
        const at = random.int(text.length);
        const piece = random.chance(0.5)
          ? random.pick(splinters)
          : random.pick(cases).answer.slice(random.int(90), random.int(200));
        text = text.slice(0, at) + piece + text.slice(at + random.int(12));
      }
      seen.add(outcomeIn(folder, text).refusal ? "refused" : "applied");
    }
  }
  expect([...seen].sort()).toEqual(["applied", "refused"]);
});

test("thousands of edits to one file fit in the search's budget", () => {
  const numbers = Array.from({ length: 20_000 }, (_, index) => index);
  const folder = new Folder(temporaryFolder()).write({ [PATH]: numbers.map((n) => `a${n} {\n}\n`).join("") });
  const forms = [
    (n) => `<<<<<<< SEARCH\na${n} {\n}\n=======\nb${n} {\n}\n>>>>>>> REPLACE\n`,
    (n) => block("diff", `@@ -1,2 +1,2 @@\n-a${n} {\n+b${n} {\n }`),
  ];
  const { files, refusal } = outcomeIn(folder, `${PATH}\n${numbers.map((n) => forms[n % 2](n)).join("")}`);
  expect(refusal).toBeUndefined();
  expect(files[PATH] === numbers.map((n) => `b${n} {\n}\n`).join("")).toBe(true);
});
