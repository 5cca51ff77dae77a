import { expect, test } from "bun:test";
import { addressOf } from "../../src/deploy/health/attempt.ts";
import { asFolders, pathsToLink } from "../../src/deploy/releases/shared-paths.ts";
import { withoutRepeats } from "../../src/logs/repeats.ts";

test.each([
  ["http://127.0.0.1:3000/up?a=1", "http://127.0.0.1:4000/up?a=1", undefined],
  ["https://localhost:8443/", "https://localhost:4000/", undefined],
  ["https://127.0.0.1/", "http://127.0.0.1:4000/", undefined],
  ["https://shop.example/up", "http://127.0.0.1:4000/up", "shop.example"],
])("a copy of %s is asked at %s", (url, expected, host) => {
  const address = addressOf({ url }, 4000);
  expect([address.url.href, address.host]).toEqual([expected, host]);
});

test.each([
  [["uploads/", ".env", "data"], [], [".env", "uploads/"]],
  [["uploads/"], ["public/uploads/"], ["public/uploads/"]],
  [["media/*", "!media/.gitkeep"], [], ["media/"]],
  [["config/*", "!config/app.php"], ["config/app.php", "config/local.php"], ["config/local.php"]],
  [
    ["*.db", "/var/"],
    ["a.db", "a.db-wal", "var/", "var/b.db"],
    ["a.db", "var/"],
  ],
  [["../outside/", "/"], [], []],
])("shared %p, with %p found, links %p", (patterns, paths, expected) => {
  const found = paths.map((path) => ({ path: path.replace(/\/$/, ""), kind: path.endsWith("/") ? "folder" : "file" }));
  const links = pathsToLink(asFolders(patterns), found);
  expect(links.map(({ path, isFolder }) => (isFolder ? `${path}/` : path))).toEqual(expected);
});

test("a trace that a crash loop repeats is shown once, and lines that only look alike stay", () => {
  const trace = (pid: number) => [`[${pid}] starting`, `[${pid}] Error: boom`, "  at a", "  at b"];
  expect(withoutRepeats([1, 22, 333].flatMap(trace))).toEqual(["[8 repeated lines left out]", ...trace(333)]);
  const counting = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((number) => `line ${number}`);
  expect(withoutRepeats(counting)).toEqual(counting);
});
