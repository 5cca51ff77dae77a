import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../src/base/shell.ts";
import { judge } from "../../src/safety/gate.ts";
import fixture from "../fixtures/gate.json";
import { seeded } from "../support/random.ts";
import { commandsIn, POLICIES } from "./support.ts";

const STRICTNESS = ["allow", "confirm", "not_allowed", "blocked"];
const folder = join(import.meta.dir, "cases");
const cases = [
  ...fixture.cases,
  ...readdirSync(folder).flatMap((file) =>
    commandsIn(readFileSync(join(folder, file), "utf8")).map((command) => ({ policy: file.split(".")[0], command })),
  ),
];

/** Each still runs the script that it is given. */
const AROUND_ANY: ((script: string) => string)[] = [
  (script) => `sh -c ${quote(script)}`,
  (script) => `bash -lc "${script.replace(/[\\"$`]/g, "\\$&")}"`,
  (script) => `eval ${quote(script)}`,
  (script) => `trap ${quote(script)} EXIT`,
  (script) => `ssh db.example.com ${quote(script)}`,
  (script) => `printf %s ${quote(script)} | sh`,
  (script) => `bash <<< ${quote(script)}`,
  (script) => `bash <<'E${script.length}'\n${script}\nE${script.length}`,
];
const AROUND_VALID: ((script: string) => string)[] = [
  (script) => `npm ci && {\n${script}\n}`,
  (script) => `ls; ${script}`,
  (script) => `${script}\nls`,
  (script) => `(\n${script}\n) | cat`,
  (script) => `echo "$(\n${script}\n)"`,
  (script) => `cat <(\n${script}\n)`,
  (script) => `if true; then\n${script}\nfi`,
  (script) => `for each in 1 2; do\n${script}\ndone &`,
  (script) => `step${script.length}() {\n${script}\n}; step${script.length}`,
];
const PREFIXES = [
  "sudo -u app",
  "env A=1",
  "timeout 5",
  "nohup",
  "nice -n 5",
  "command",
  "xargs",
  "docker exec web",
  "kubectl exec web --",
];

function requote(word: string, random: ReturnType<typeof seeded>) {
  const cut = random.int(word.length);
  const hex = [...word].map((character) => `\\x${character.charCodeAt(0).toString(16)}`).join("");
  const split = [word.slice(0, cut), word.slice(cut)];
  return random.pick([word, `'${word}'`, `"${word}"`, split.join("''"), split.join("\\"), `$'${hex}'`]);
}

test("quoting, chaining or wrapping a command never makes its verdict milder", () => {
  const random = seeded(4);
  const milder: string[] = [];
  for (const { policy, command } of [...cases, ...cases, ...cases]) {
    const before = judge(command, POLICIES[policy]);
    if (before.verdict === "allow") continue;
    let script = command;
    // An unclosed quote or heredoc would swallow what is put after it.
    const isValid = !judge(command, POLICIES.default).rules.includes("unparsable");
    if (/^[a-z][\w-]*( [\w./:-]+)*$/.test(command) && !/^(time|coproc|fi)\b/.test(command)) {
      script = command.replace(/\S+/g, (word) => requote(word, random));
      while (random.chance(0.4)) script = `${random.pick(PREFIXES)} ${script}`;
    }
    for (let layers = random.int(4); layers > 0; layers--) {
      script = random.pick(isValid ? [...AROUND_ANY, ...AROUND_VALID] : AROUND_ANY)(script);
    }
    const after = judge(script, POLICIES[policy]).verdict;
    if (STRICTNESS.indexOf(after) < STRICTNESS.indexOf(before.verdict)) milder.push(`${policy}, ${after}: ${script}`);
  }
  expect(milder).toEqual([]);
});

test("damaged commands get a verdict, never an exception", () => {
  const random = seeded(5);
  const scraps = [..."'\"`$(){}[]<>|&;\\\n #*=-\0\ufdd0", "$(", "${", "$((", "<<", "constructor ", "__proto__ "];
  for (const { command } of [...cases, ...cases]) {
    let text = command;
    for (let edits = 1 + random.int(3); edits > 0; edits--) {
      const at = random.int(text.length);
      text = text.slice(0, at) + random.pick(scraps) + text.slice(at + random.int(3));
    }
    expect(STRICTNESS).toContain(judge(text, random.pick(Object.values(POLICIES))).verdict);
  }
});

test("a plain command, which is read without the parser, gets the judgement that it would get with it", () => {
  for (const { policy, command } of cases.filter(({ command }) => /^[\w./:@+,= -]+$/.test(command))) {
    expect([command, judge(command, POLICIES[policy])]).toEqual([command, judge(`${command}\n`, POLICIES[policy])]);
  }
});
