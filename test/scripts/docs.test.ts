import { expect, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../../scripts/compile.ts";
import { generatedFiles } from "../../scripts/docs.ts";

test.each(generatedFiles())("%s is in step with the code (npm run docs)", (path, text) => {
  expect(readFileSync(join(ROOT, path), "utf8")).toBe(text);
});

const PAGES = ["*.md", "docs/*.md"].flatMap((pattern) => [...new Bun.Glob(pattern).scanSync(ROOT)]);
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const links = (page) =>
  [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].map(([, file, anchor]) => ({
    page,
    file: file ? join(dirname(page), file) : page,
    anchor,
  }));
const anchors = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link leads to a file, and to a heading of it", () => {
  const all = PAGES.flatMap(links);
  expect(all.length).toBeGreaterThan(0);
  const leads = ({ file, anchor }) => existsSync(join(ROOT, file)) && (!anchor || anchors(file).includes(anchor));
  expect(all.filter((link) => !leads(link))).toEqual([]);
});
