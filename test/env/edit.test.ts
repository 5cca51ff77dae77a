import { expect, test } from "bun:test";
import { parse } from "dotenv";
import { spellingsOf, suitsShell, withoutName, withSetting } from "../../src/env/edit.ts";
import { seeded } from "../support/random.ts";

const set = (text: string, name: string, value: string) =>
  withSetting(text, { name, value, spellings: spellingsOf(value) });

test.each([
  ["", "A=new\n"],
  ["# top\nB=1", "# top\nB=1\nA=new\n"],
  ["export B=1\r\n", "export B=1\r\nexport A=new\r\n"],
  ["export A = 'x\ny' # note\nB=2\n", "export A = new # note\nB=2\n"],
  ["A= # fill in\n", "A=new # fill in\n"],
  ["A=1#note\n", "A=new #note\n"],
  ["A=1\n# A=2\nAB=3\nA=4\n", "A=new\n# A=2\nAB=3\nA=new\n"],
  ['B="one\nA=two"\n', 'B="one\nA=two"\nA=new\n'],
])("sets A in %j", (before, after) => expect(set(before, "A", "new").text).toBe(after));

test("removes every entry of a name, and nothing else", () => {
  expect(withoutName('# a\r\nA="x\r\ny"\r\nAB=1\r\nexport A=2', "A")).toBe("# a\r\nAB=1\r\n");
});

test("a value is not written where it would close an earlier quote", () => {
  expect(parse(set("B='open\n", "A", "#x").text)).toEqual({ B: "'open", A: "#x" });
});

test("whatever is written comes back the same through dotenv, and nearly all can be written", () => {
  const random = seeded(19);
  const pieces = [..."'\"`$#=\\ \t\n\rné", "\\n", "${HOME}", "word"];
  let text = "# settings\nFIRST='kept'\n";
  const expected = { FIRST: "kept" };
  for (let round = 0; round < 1500; round++) {
    const name = `N${random.int(4)}`;
    const value = Array.from({ length: random.int(7) }, () => random.pick(pieces)).join("");
    try {
      text = set(text, name, value).text;
      expected[name] = value;
    } catch {
      expect(value).toMatch(/\r|\\n|\\$|^(?=.*')(?=.*")(?=.*`)/s);
    }
    expect(parse(text)).toEqual(expected);
  }
});

test.each([
  ['a $b #c "d" `e`\nf', true],
  ["it's", true],
  ["it's $5", false],
  ["'a' \"b\"", false],
])("knows whether a shell reads %j the same", (value, suits) => {
  expect(suitsShell(set("", "A", value).spelling)).toBe(suits);
});
