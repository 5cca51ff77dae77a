import { expect, test } from "bun:test";
import { parseDotenv } from "../../src/base/dotenv.ts";
import { decodeText } from "../../src/base/encoding.ts";

const valuesIn = (text: string) => Object.fromEntries(parseDotenv(text).map(({ name, value }) => [name, value]));

test.each([
  ["A=1\nB = two words  \n\n# C=3\nnot a setting\nD=", { A: "1", B: "two words", D: "" }],
  ["export A=1\r\n  B: 2\rC=3", { A: "1", B: "2", C: "3" }],
  ["A=x # note\nB='x # y' # note\nC=x#y", { A: "x", B: "x # y", C: "x" }],
  ['A="a\\nb"\nB=\'a\\nb\'\nC=`it\'s "$X"`', { A: "a\nb", B: "a\\nb", C: 'it\'s "$X"' }],
  ['A="one\r\nB=two"\r\nC=3', { A: "one\nB=two", C: "3" }],
  ['A="open\nB="2"\nC="a\\"b"\nD="{"a":1}"', { A: '"open', B: "2", C: 'a\\"b', D: '{"a":1}' }],
  ["A=1\nA=a=b", { A: "a=b" }],
])("reads %j", (text, values) => expect(valuesIn(text)).toEqual(values));

test.each(["utf8", "utf16le"] as const)("reads %s with a byte order mark", (encoding) => {
  expect(valuesIn(decodeText(Buffer.from("\ufeffA=é\r\n", encoding)).text)).toEqual({ A: "é" });
});

test("says where an entry and its value stand", () => {
  const text = "# top\r\nexport A = 'x\r\ny' # note\r\nB=2";
  const spans = parseDotenv(text).map((at) => [text.slice(at.start, at.end), text.slice(at.valueStart, at.valueEnd)]);
  expect(spans).toEqual([
    ["export A = 'x\r\ny' # note\r\n", "'x\r\ny'"],
    ["B=2", "2"],
  ]);
});

test.each(['A="\n', 'A=\\"\n', " ", "A"])("gets through a megabyte of %j", (unit) => {
  expect(valuesIn(`${unit.repeat(1_000_000 / unit.length)}\nLAST=1`).LAST).toBe("1");
});
