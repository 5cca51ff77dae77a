import { expect, test } from "bun:test";
import { describeCommand } from "../../src/commands/catalog.ts";
import { readRequest } from "../../src/commands/dispatch.ts";
import { readPlainRun } from "../../src/commands/running/plain-run.ts";
import { RunCommand } from "../../src/commands/running/run.ts";
import { seeded } from "../support/random.ts";

test("what is read as a plain `run` is just that to the parser", () => {
  const own = describeCommand(RunCommand).options.flatMap(({ names }) => names);
  const odd = ["", " ", "-", "--", "-h", "--version", "-tprod", "--json=1", "help", "constructor"];
  const usual = ["-t", "--target", "--config", "-y", "--json", "a", "b c", "run", "a", "b"];
  const random = seeded(6);
  let plainCount = 0;
  for (let round = 0; round < 5000; round++) {
    const pick = () => random.pick(random.chance(0.8) ? usual : [...own, ...odd]);
    const args = ["run", ...Array.from({ length: random.int(7) }, pick)];
    const plain = readPlainRun(args);
    if (!plain) continue;
    plainCount++;
    const { words, target, config, timeout, cwd, shell, detach, fresh, tty } = readRequest(args).command;
    expect({ args, command: words.join(" "), target, config }).toEqual({ args, ...plain });
    expect([args, [timeout, cwd, shell, detach, fresh, tty].filter(Boolean)]).toEqual([args, []]);
    expect(args.join("\0")).toContain(words.join("\0"));
  }
  expect(plainCount).toBeGreaterThan(500);
});
