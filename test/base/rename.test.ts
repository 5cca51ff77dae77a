import { expect, test } from "bun:test";
import { rename } from "../../src/base/rename.ts";

test.each([
  ["win32", ["EPERM", "EBUSY", "EACCES"], 4, false],
  ["win32", ["ENOENT"], 1, true],
  ["linux", ["EPERM"], 1, true],
])("on %s, a rename that meets %p is tried %d times", (platform, codes, expectedTries, fails) => {
  let tries = 0;
  const attempt = () => {
    const code = codes[tries++];
    if (code) throw Object.assign(new Error(code), { code });
  };
  if (fails) expect(() => rename("a", "b", platform, attempt)).toThrow(codes[0]);
  else rename("a", "b", platform, attempt);
  expect(tries).toBe(expectedTries);
});
