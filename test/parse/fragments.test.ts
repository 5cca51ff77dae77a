import { expect, test } from "bun:test";
import { block, expectRefusal, expectResult, lines, outcome, outcomeIn, pair } from "../support/answers.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";

const fn = (name, body = "return 1;") => [`export function ${name}() {`, `  ${body}`, "}", ""];
const HEAD = ['import { db } from "./db.js";', ""];
const cart = (...parts) => lines(...HEAD, ...parts.flat()).replace(/\n$/, "");
const CART = cart(fn("addItem"), fn("removeItem"), fn("total"), fn("checkout"));
const before = { "src/cart.js": CART };
const onPath = (...body) => block("js:src/cart.js", lines(...body.flat()).trimEnd());

test.each([
  ["on the fence", onPath(fn("total", "return 2;"))],
  ["in a label", `**src/cart.js**\n${block("js", fn("total", "return 2;").join("\n"))}`],
  ["in a comment", block("js", ["// src/cart.js", ...fn("total", "return 2;")].join("\n"))],
])("a fragment with its path %s is refused, with what it would lose", (_, answer) => {
  expectRefusal(answer, before, "would lose: addItem, removeItem, checkout");
});

test("force writes a fragment as the whole file", () => {
  const { files } = outcomeIn(new Folder(temporaryFolder()).write(before), onPath(fn("total", "return 2;")), true);
  expect(files).toEqual({ "src/cart.js": lines(...fn("total", "return 2;").slice(0, -1)) });
});

test.each(["// ... el resto sigue igual", "// 其余代码保持不变", "// zbytek souboru", "/* ostatok */"])(
  "%s stands where code vanishes, so it is a placeholder",
  (comment) => expectRefusal(onPath(HEAD, fn("addItem", "return 2;"), comment), before, "placeholder"),
);

test("a shortening that the answer accounts for is applied", () => {
  const shorter = cart(fn("addItem"), fn("checkout"));
  const answer = `removeItem and total were unused, so I removed them.\n${block("js:src/cart.js", shorter)}`;
  expectResult(answer, before, { "src/cart.js": shorter });
});

test.each([
  ["quoted lines", `I changed \`src/cart.js\`:\n${onPath(fn("total"))}`],
  ["SEARCH/REPLACE", `src/cart.js\n${block("", pair("export function sum() {", "export function total() {"))}`],
  [
    "a diff",
    block(
      "diff",
      lines("--- a/src/cart.js", "+++ b/src/cart.js", "@@ -1 +1,2 @@", `+${HEAD[0]}`, " ", ` ${fn("addItem")[0]}`),
    ),
  ],
])("a recap as %s of an edit that is in place changes nothing", (_, answer) => {
  expectResult(answer + block("sh", "npm run build"), before, {}, ["npm run build"]);
});

test("a bare name is the project's one file of that name", () => {
  const changed = CART.replace("return 1;", "return 2;");
  expectResult(`Updated cart.js:\n${block("js", changed)}`, before, { "src/cart.js": changed });
});

test("a bare name that two files have is refused", () => {
  const answer = `util.js\n${block("", pair("a", "b"))}`;
  expectRefusal(answer, { "api/util.js": "a\n", "web/util.js": "a\n" }, "several files have this name");
});

test.each([
  ["the sentence", "Create `slug.js` in the `src/lib` folder:\n"],
  ["a drawn tree", `${block("", "src/\n├── cart.js\n└── lib/\n    └── slug.js")}\n**slug.js**\n`],
])("a new file goes to the folder that %s gives", (_, lead) => {
  expectResult(lead + block("js", "export const slug = 1;"), before, { "src/lib/slug.js": "export const slug = 1;\n" });
});

test.each([
  ["a system's config", `Update nginx.conf:\n${block("nginx", "client_max_body_size 20m;")}`],
  ["an outline", `### Changes in api.js\n${block("js", "- validate tokens\n- filter by user")}`],
  ["loose statements", block("python", "# views.py\nself.user = load(request)\nreturn self.user")],
  ["a document's example", block("typescript:docs/setup.md", "await page.goto(url);")],
])("%s does not become a file", (_, answer) => {
  expect(outcome(answer, before).files).toEqual({});
});

test("a change that cannot be placed stops the commands, and a mere remark does not", () => {
  const restart = `Then run:\n${block("sh", "pm2 restart shop")}`;
  expectRefusal(`Add this route:\n${block("js", 'app.get("/up", ok);')}${restart}`, before, "cannot be placed");
  const remark = `That matches the key in \`deploy.yml\`:\n${block("text", "/home/shop/key")}`;
  expectResult(remark + restart, before, {}, ["pm2 restart shop"]);
});
