import { expect, test } from "bun:test";
import { Cli } from "clipanion";
import { describeCommand } from "../../src/commands/catalog.ts";
import { COMMANDS } from "../../src/commands/index.ts";
import { parseCommand } from "../../src/commands/parser.ts";
import { seeded } from "../support/random.ts";

function outcomeOf(parse: () => object) {
  try {
    return JSON.stringify(
      Object.entries(parse())
        .filter(([key]) => key !== "context")
        .sort(),
    );
  } catch (error) {
    return error.message;
  }
}

test.each(Object.keys(COMMANDS))("%s is listed under its name, and parses as clipanion parses it", (name) => {
  const commandClass = COMMANDS[name]();
  expect(commandClass.paths).toEqual([name.split(" ")]);
  const flags = describeCommand(commandClass)?.options.flatMap(({ names }) => names) ?? [];
  const words = [...flags, "a", "b c", "7", "a", "b", "", "-", "--", "--nope", "--json=1"];
  const random = seeded(name.length);
  for (let round = 0; round < 60; round++) {
    const args = [...name.split(" "), ...Array.from({ length: random.int(5) }, () => random.pick(words))];
    const expected = outcomeOf(() => Cli.from(commandClass).process(args));
    expect([args, outcomeOf(() => parseCommand(commandClass, args))]).toEqual([args, expected]);
  }
});
