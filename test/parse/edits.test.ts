import { describe, expect, test } from "bun:test";
import {
  block,
  expectIgnored,
  expectRefusal,
  expectResult,
  lines,
  MOVED_PORT,
  outcome,
  pair,
  SERVER,
} from "../support/answers.ts";

const before = { "src/server.js": SERVER };
const after = { "src/server.js": MOVED_PORT };
const PORT = pair("app.listen(3000);", "app.listen(8080);");
const CHANGE = "-app.listen(3000);\n+app.listen(8080);";
const HEADER = "--- a/src/server.js\n+++ b/src/server.js";
const TWICE = { f: lines("one:", "  x", "  y", "two:", "  x", "  y") };
const SECOND = { f: lines("one:", "  x", "  y", "two:", "  x", "  z") };

describe("SEARCH/REPLACE", () => {
  test.each([
    `src/server.js\n${PORT}\n`,
    block("js src/server.js", PORT),
    block("js", `// src/server.js\n${PORT}`),
    `In \`src/server.js\`, change the port:\n${block("js", PORT)}`,
    `### src/server.js\n\nChange the port:\n${block("", PORT)}`,
    `<replace_in_file>\n<path>src/server.js</path>\n<diff>\n${PORT}\n</diff>\n</replace_in_file>\n`,
    `1. **src/server.js**\n${block("js", PORT).replace(/^(?=.)/gm, "   ")}`,
    block("js src/server.js", PORT.replace("SEARCH", "SEARCH\n:start_line:8\n-------")),
    block("js src/server.js", pair("app.listen(3000);  \n", "app.listen(8080);\n")),
    `src/server.js\n${block("js", pair("app.listen(3000);", "x"))}\nAnd then:\n${block("js", pair("x", "app.listen(8080);"))}`,
  ])("%j", (answer) => expectResult(answer, before, after));

  test("paths between the pairs of one block", () =>
    expectResult(
      block("", `a.js\n${pair("a", "A")}\n\nb.js\n${pair("b", "B")}`),
      { "a.js": "a\n", "b.js": "b\n" },
      { "a.js": "A\n", "b.js": "B\n" },
    ));

  test("a file that is mentioned in passing does not take the next pair", () => {
    const answer = `a.js\n${block("js", pair("a", "A"))}\nThen call the helper from \`b.js\`:\n${block("js", pair("A", "B"))}`;
    expectResult(answer, { "a.js": "a\n", "b.js": "b\n" }, { "a.js": "B\n" });
  });

  test("fences and rules in the edited text", () => {
    expectResult(
      `a.md\n${block("md", pair("x\n```", "y\n```\n\n```sh\nz\n```"))}`,
      { "a.md": "```\nx\n```\n" },
      { "a.md": "```\ny\n```\n\n```sh\nz\n```\n" },
    );
    expectResult(
      `a.md\n${pair("T\n=======\nx", "T\n=======\ny")}\n`,
      { "a.md": "T\n=======\nx\n" },
      { "a.md": "T\n=======\ny\n" },
    );
    expectResult(`a.md\n${pair("x", "T\n=======\nx")}\n`, { "a.md": "x\n" }, { "a.md": "T\n=======\nx\n" });
  });

  test("untouched bytes stay", () => {
    expectResult(`f.txt\n${pair("a\nb", "a\nc")}\n`, { "f.txt": "a  \r\nb\nd\r\ne" }, { "f.txt": "a  \r\nc\nd\r\ne" });
    expectResult(`f.txt\n${pair("b", "b\nc")}\n`, { "f.txt": "\ufeffa\r\nb" }, { "f.txt": "\ufeffa\r\nb\r\nc" });
  });

  test.each([
    [
      "spaces for tabs",
      "f {\n\tif a {\n\t\tb\n\t}\n}",
      "    if a {\n        b",
      "    if a {\n        if c {\n            b\n        }",
      "f {\n\tif a {\n\t\tif c {\n\t\t\tb\n\t\t}\n\t}\n}",
    ],
    ["two spaces for a tab", "f {\n\tb\n}", "  b", "  if c {\n    b\n  }", "f {\n\tif c {\n\t\tb\n\t}\n}"],
    ["nothing for a tab", "f {\n\tb\n}", "b", "if c {\n    b\n}", "f {\n\tif c {\n\t\tb\n\t}\n}"],
    ["tabs for spaces", "f:\n  b", "\tb", "\tif c:\n\t\tb", "f:\n  if c:\n    b"],
    ["two spaces for four", "f:\n    b", "f:\n  b", "f:\n  if c:\n    b", "f:\n    if c:\n        b"],
    ["too deep", "f:\n    b", "        b", "        c\n\n    g:\n        d", "f:\n    c\n\ng:\n    d"],
    ["only the SEARCH is off", "f:\n    b", "b", "    c\n    d", "f:\n    c\n    d"],
    [
      "only the first line is off",
      "c:\n    f:\n        b",
      "f:\n        b",
      "f:\n        if a:\n            b",
      "c:\n    f:\n        if a:\n            b",
    ],
    [
      "a comment's stars",
      "f {\n\tb\n}",
      "    b",
      "    /*\n     * c\n     */\n    b",
      "f {\n\t/*\n\t * c\n\t */\n\tb\n}",
    ],
    ["an exact match wins", "b\n  b", "  b", "  c", "b\n  c"],
  ])("indentation: %s", (_, file, search, replace, wanted) =>
    expectResult(`f.txt\n${pair(search, replace)}\n`, { "f.txt": `${file}\n` }, { "f.txt": `${wanted}\n` }),
  );

  test.each([
    [block("js", PORT), "which file"],
    [`src/nowhere.js\n${PORT}\n`, "no such file"],
    [`src/server.js\n${pair("", "x")}\n`, "exists"],
    [`src/server.js\n${pair("listen(3000)", "listen(1)")}\n`, "not in the file"],
    [`src/server.js\n${PORT.replace("=======\n", "")}\n`, "no ======="],
    [`src/server.js\n${PORT.replace(">>>", "=======\n>>>")}\n`, "more than one"],
    [`src/server.js\n${block("js", PORT.replace(">>>>>>> REPLACE", ""))}`, "cut off"],
    [`src/server.js\n${PORT.replace("<<<<<<< SEARCH\n", "")}\n`, "first line is missing"],
    [`src/server.js\n${pair("  res.json([]);\n});", "  // ... existing code ...\n});")}\n`, "placeholder"],
    [`src/server.js\n${pair("res.json([]);\n});", "a;\n});")}\n`, "unclear how to indent"],
  ])("%j is refused", (answer, why) => expectRefusal(answer, before, why));

  test("a refusal gives the block, the line that differs and the real text, for each file", () => {
    const answer = `src/server.js\n${pair('app.get("/orders", (req, res) => {\n  res.send([]);', "x")}\n\nf\n${pair("x", "y")}\n`;
    const { refusal } = outcome(answer, { ...before, ...TWICE });
    expect(refusal).toContain("Line 2 (src/server.js)");
    expect(refusal).toContain("differs: res.send([]);");
    expect(refusal).toContain("5 |   res.json([]);");
    expect(refusal).toContain("Line 10 (f): the SEARCH text matches 2 places in the file, at lines 2, 5");
  });
});

describe("unified diffs", () => {
  test.each([
    block("patch", `${HEADER}\n@@ -80,1 +80,9 @@\n${CHANGE}`),
    block("", `${HEADER}\n@@\n });\n\n${CHANGE}\n `),
    block("diff", `${HEADER}\n});\n\n${CHANGE}`),
    block("diff src/server.js", `@@ -8 +8 @@\n${CHANGE}`),
    block("diff", `src/server.js\n@@ @@\n${CHANGE}`),
    block("diff", `// src/server.js\n${CHANGE}`),
    block(
      "diff",
      `--- src/server.js.orig\t2026-01-01 10:00:00\n+++ src/server.js\t2026-01-01 10:00:01\n@@ -8 +8 @@\n${CHANGE}`,
    ),
    block(
      "diff",
      `diff -ru old/src/server.js new/src/server.js\n--- old/src/server.js\n+++ new/src/server.js\n@@ -8 +8 @@\n${CHANGE}`,
    ),
    `**src/server.js**\n${block("diff", CHANGE)}`,
    `**src/server.js**\n${block("diff", "- app.listen(3000);\n+ app.listen(8080);")}`,
    `Change \`src/server.js\` like so:\n${block("js", `@@ -8 +8 @@\n${CHANGE}`)}`,
    `src/server.js\n@@ -8 +8 @@\n${CHANGE}\n`,
    `Here:\n\n${HEADER}\n@@ -8 +8 @@\n${CHANGE}\n\n- The port moved.\n- Nothing else did.\n`,
    `${HEADER}\n@@ -1,7 +1,7 @@\n${CHANGE}\n\nThat is all.\n`,
    `${HEADER}\n@@ ... @@\n${CHANGE}\n\n- The port moved.\n`,
    `Subject: [PATCH] Port\n\n---\n src/server.js | 2 +-\n\n${HEADER}\n@@ -8 +8 @@\n${CHANGE}\n-- \n2.43.0\n`,
  ])("%j", (answer) => expectResult(answer, before, after));

  test.each([
    "@@ -5,2 +5,2 @@\n   x\n-  y\n+  z",
    "@@ -50,2 +50,2 @@ two:\n   x\n-  y\n+  z",
    "@@\n two:\n@@\n-  y\n+  z",
  ])("equal matches are told apart in %j", (hunks) =>
    expectResult(block("diff", `--- f\n+++ f\n${hunks}`), TWICE, SECOND),
  );

  test("or refused", () =>
    expectRefusal(block("diff", "--- f\n+++ f\n@@ -4,2 +4,2 @@\n   x\n-  y\n+  z"), TWICE, "2 places"));

  test.each([
    ["a\nb\n", "@@ -2 +2 @@\n-b\n+c\n\\ No newline at end of file", "a\nc"],
    ["a\nb", "@@ -2 +2 @@\n-b\n\\ No newline at end of file\n+c", "a\nc\n"],
    ["a\nb", "@@ -1,2 +1,2 @@\n-a\n+c\n b\n\\ No newline at end of file", "c\nb"],
    ["-- a\nb\n", "@@ -1,2 +1,2 @@\n--- a\n+++ c\n b", "++ c\nb\n"],
    ["```\na\n```\n", "@@ -1,3 +1,3 @@\n ```\n-a\n+b\n ```", "```\nb\n```\n"],
    ["a\nb\n", "@@\n-b\n+B\n@@\n-a\n+A", "A\nB\n"],
    ["a\n", "@@ -1,0 +2 @@\n+b", "a\nb\n"],
    ["f {\n  a\n}\n", "@@\nf {\n  a\n+  b\n}", "f {\n  a\n  b\n}\n"],
    ["f {\n  a\n}\n", "@@\n  f {\n    a\n+   b\n  }", "f {\n  a\n  b\n}\n"],
  ])("%j with %j", (old, hunks, wanted) =>
    expectResult(block("diff", `--- a/f\n+++ b/f\n${hunks}`), { f: old }, { f: wanted }),
  );

  test("git's headers rename, copy, delete, create and set modes", () => {
    const diff = lines(
      ...["diff --git a/a b/new dir/a", "similarity index 100%", "rename from a", "rename to new dir/a"],
      ...["diff --git a/b b/b2", "rename from b", "rename to b2", "--- a/b", "+++ b/b2", "@@ -1 +1 @@", "-b", "+B"],
      ...["diff --git a/c b/c2", "copy from c", "copy to c2"],
      ...["diff --git a/d b/d", "deleted file mode 100644"],
      ...['diff --git "a/\\303\\251" "b/\\303\\251"', "new file mode 100644", "index 0000000..e69de29"],
      ...["diff --git a/c b/c", "old mode 100644", "new mode 100755"],
    );
    const { files, planned } = outcome(diff, { a: "a\n", b: "b\n", c: "c\n", d: "d\n" });
    expect(files).toEqual({ a: null, "new dir/a": "a\n", b: null, b2: "B\n", c: "c\n", c2: "c\n", d: null, é: "" });
    expect(planned.find(({ path }) => path === "c").mode & 0o100).toBe(0o100);
  });

  test.each([
    [`${HEADER}\n@@ -8 +8 @@\n-app.listen(3000);\n+app.lis`, "cut off"],
    [`${HEADER}\n@@ -8 +8 @@\n-app.listen(3000);\n`, "cut off"],
    [`${HEADER}\n`, "cut off"],
    ["--- /dev/null\n+++ b/new\n@@ -0,0 +1,3 @@\n+a\n", "cut off"],
    [block("diff", `@@ -8 +8 @@\n${CHANGE}`), "which file"],
    [block("diff", `${HEADER}\n@@ -3,0 +4 @@\n+x`), "no unchanged or removed line"],
    [block("diff", `${HEADER}\n@@\n${CHANGE}\n@@\n${CHANGE}`), "overlaps"],
    [block("diff", "--- /dev/null\n+++ b/src/server.js\n@@ -0,0 +1 @@\n+x"), "exists"],
    [block("diff", "--- a/src/server.js\n+++ /dev/null\n@@ -1 +0,0 @@\n-x"), "other lines"],
    ["diff --git a/l b/l\nnew file mode 120000\n--- /dev/null\n+++ b/l\n@@ -0,0 +1 @@\n+x\n", "symlink"],
    ["diff --git a/i b/i\nBinary files a/i and b/i differ\n", "binary"],
    ["diff --git a/src/server.js b/.git/x\nrename from src/server.js\nrename to .git/x\n", "protected"],
  ])("%j is refused", (answer, why) => expectRefusal(answer, before, why));

  test("a sketch of a change that names no file is ignored", () => expectIgnored(block("diff", CHANGE), before));
});

describe("Codex patches", () => {
  const patch = (...body) => lines("*** Begin Patch", ...body, "*** End Patch");
  const update = patch("*** Update File: src/server.js", CHANGE);

  test.each([
    update,
    block("diff", update),
    `apply_patch <<'EOF'\n${update}EOF\n`,
    block("bash", `apply_patch <<'PATCH'\n${update}PATCH`),
  ])("%j", (answer) => expectResult(answer, before, after));

  test("commands after the heredoc are run", () =>
    expectResult(block("bash", `apply_patch <<EOF\n${update}EOF\nnpm test`), before, after, ["npm test"]));

  test.each([
    ["@@ two:", "-  y", "+  z"],
    ["@@ two", "@@   x", "-  y", "+  z"],
    ["@@", "-  y", "+  z", "*** End of File"],
  ])("equal matches are told apart by %j", (...body) =>
    expectResult(patch("*** Update File: f", ...body), TWICE, SECOND),
  );

  test("added lines go after their anchor, or at the end", () => {
    expectResult(patch("*** Update File: f", "@@ a", "+1", "@@", "+2"), { f: "a\nb\n" }, { f: "a\n1\nb\n2\n" });
  });

  test("a file can be replaced, or give way to a folder", () => {
    expectResult(patch("*** Delete File: f", "*** Add File: f", "+```", "+"), TWICE, { f: "```\n\n" });
    expectResult(patch("*** Update File: f", "*** Move to: f/g"), TWICE, { f: null, "f/g": TWICE.f });
  });

  test.each([
    [["*** Update File: f", "@@", "-  y", "+  z"], "2 places"],
    [["*** Update File: f", "@@ two:", "-one:", "+z"], "do not come after"],
    [["*** Update File: f", "*** Move to: src/server.js"], "exists"],
    [["*** Add File: f", "+x"], "exists"],
    [["*** Add File: f/g", "+x"], "not a folder"],
    [["*** Add File: g", "x"], "does not start with +"],
    [["*** Delete File: server.js"], "no such file"],
    [["*** Delete File: src"], "a folder"],
    [["*** Rename File: f"], "belongs to no file"],
  ])("%j is refused", (body, why) => expectRefusal(patch(...body), { ...before, ...TWICE }, why));
});
