import { expect, test } from "bun:test";
import { kindByName } from "../../src/sync/shared/kinds.ts";
import { likelySharedPaths } from "../../src/sync/shared/likely.ts";
import { sharedMatcher, sharedPattern } from "../../src/sync/shared/match.ts";
import { localContext } from "../support/in-process.ts";

test.each([
  [".env", true],
  ["api/.env", true],
  ["uploads/", true],
  ["uploads/2024/a.png", true],
  ["uploads", false],
  ["data/app.sqlite3", true],
  ["data/app.sqlite3-wal", true],
  ["data/seed.sqlite3", false],
  ["app.js", false],
])("shared names %s: %p", (path, expected) => {
  const isShared = sharedMatcher({ shared: [".env", "uploads/", "*.sqlite3", "!seed.sqlite3"] });
  expect(isShared(path.replace(/\/$/, ""), path.endsWith("/"))).toBe(expected);
});

test.each(["a", "#a/b", "!a/b", "a b/[c]*", "é/ü"])("the suggested entry for %s names it alone", (path) => {
  const isShared = sharedMatcher({ shared: [sharedPattern(path)] });
  expect([isShared(path, false), isShared(`other/${path}`, false)]).toEqual([true, false]);
});

test.each([
  ["database", "db.sqlite3 a/app.db app.db-wal app.sqlite-journal dump.rdb x.duckdb.wal DATA.DB"],
  ["secret", ".env .env.production a/prod.env tls.key secrets.yml client_secret.json wp-config.php local_settings.py"],
  [undefined, ".env.example env.js .env.js db.js Thumbs.db secrets.py secrets.example.json wp-config-sample.php a-wal"],
])("by name, %p: %s", (kind, paths) => {
  expect(paths.split(" ").filter((path) => kindByName(path) !== kind)).toEqual([]);
});

test("a project's likely shared paths are its data, ignored or not, and none of its source", () => {
  const { context, project } = localContext();
  project.write({
    ".gitignore": ".env\nnode_modules\nstorage/*\n",
    ".env": "A=1",
    ".env.example": "A=",
    "db.sqlite3": "",
    "db.sqlite3-wal": "",
    "var/store": "SQLite format 3\0",
    "public/uploads/a.png": "",
    "storage/sessions/1": "",
    "media/logo.png": "",
    "src/uploads/route.ts": "",
    "node_modules/x/test.db": "",
    "tests/fixture.db": "",
  });
  expect(likelySharedPaths(context.project, context.target)).toEqual([
    "/.env",
    "/db.sqlite3",
    "/storage/",
    "public/uploads/",
    "var/store",
  ]);
});
