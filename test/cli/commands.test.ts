import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { catalog } from "../../src/cli/catalog.ts";
import { COMMANDS } from "../../src/cli/commands.ts";
import { readRequest } from "../../src/cli/dispatch.ts";

test.each(Object.keys(COMMANDS))("%s is listed under its name", (name) => {
  expect(COMMANDS[name]().paths).toEqual([name.split(" ")]);
});

test("help names every operand and every option's value", () => {
  for (const { name, operands, options } of catalog()) {
    expect(operands, name).not.toMatch(/(^| )\.\.\./);
    for (const { value } of options) expect(value ?? "", name).not.toMatch(/-|^(TO|FOR|FROM)$/);
  }
});

test.each(["apply", "undo", "sync", "watch", "pull", "deploy", "rollback", "run", "db backup"])(
  "the help of %s says what it may delete",
  (name) => expect(catalog().find((entry) => entry.name === name).details).toContain("deletes"),
);

test("the skill names only commands and options that exist", () => {
  const skill = readFileSync(join(import.meta.dir, "../../skills/remote-bridge/SKILL.md"), "utf8");
  const lines = [...skill.matchAll(/`(?:echo [^`]*)?remote-bridge ([^`]+)`/g)].map(([, line]) => line);
  const isValid = (line) => readRequest(line.match(/'[^']*'|\S+/g)).kind === "command";
  expect(lines.length).toBeGreaterThan(20);
  expect(lines.filter((line) => line !== "secret" && !isValid(line))).toEqual([]);
});
