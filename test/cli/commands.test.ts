import { expect, test } from "bun:test";
import { COMMANDS } from "../../src/cli/commands.ts";

test.each(Object.keys(COMMANDS))("%s is listed under its name", (name) => {
  expect(COMMANDS[name]().paths).toEqual([name.split(" ")]);
});
