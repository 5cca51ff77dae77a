import { expect, test } from "bun:test";
import { toTarget } from "../../src/config/target.ts";
import { meaningOfOne } from "../../src/run/query.ts";

const target = toTarget("staging", { host: "example.com", remote_path: "/srv/shop" }, "/");

test.each([
  "grep x app.js",
  "ps aux | grep -c node",
  "cd src && /bin/grep -rn x .",
  "sudo grep x /var/log/syslog",
  'grep "$(cat name)" app.js 2>/dev/null',
  "npm ls; pgrep -f app",
  "git grep -n x",
  "grep x app.js && echo found",
  "[ -f .env ]",
  "diff a b",
])("exit code 1 is an answer for %s", (command) => {
  expect(meaningOfOne(command, target)).toContain("exits with 1 when");
});

test.each([
  "npm test",
  "grep x app.js; npm test",
  "npm run build && grep x dist/app.js",
  "test -f .env && npm start",
  "set -e; ./check; grep x y",
  "curl -fs localhost:3000 && echo up",
  'node app.js "$(grep x y)"',
])("exit code 1 is a failure for %s", (command) => {
  expect(meaningOfOne(command, target)).toBeUndefined();
});
