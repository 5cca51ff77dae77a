import { expect, test } from "bun:test";
import { decodeText, encodeText } from "../../src/base/encoding.ts";
import { edited, inFormOf } from "../../src/transfer/files/rewrite.ts";
import { shownText, viewOf } from "../../src/transfer/files/view.ts";
import { seeded } from "../support/random.ts";

const bytesOf = (text: string) => Buffer.from(text, "latin1");
const seen = (file: Buffer, path = "file") => shownText(viewOf(decodeText(file).text, path));
const write = (before: string, content: string) => inFormOf(bytesOf(before), content, "file").bytes.toString("latin1");
const edit = (before: string, old: string, next: string) =>
  edited(bytesOf(before), old, next, ".env").bytes.toString("latin1");

const SECRET = "s3cr3t-3000-Value";
const ENV = `PORT=3000\r\nDB_PASSWORD=${SECRET}\r\nNAME=caf\xe9\r\n`;

function randomFile(random: ReturnType<typeof seeded>) {
  const pieces = ["word", " ", "\t", "é", "\x1b[31m", "\x1b]0;title\x07", "\r", "\x0c", "\\n", "$&", ""];
  const count = 1 + random.int(8);
  const lines = Array.from({ length: count }, (_, index) => {
    const words = Array.from({ length: random.int(4) }, () => random.pick(pieces));
    const ending = index === count - 1 && random.chance(0.3) ? "" : random.pick(["\n", "\r\n"]);
    return `${random.chance(0.2) ? "" : `this is line <${index}> `}${words.join("").replace("\x07", "\x07 enough text")}${ending}`;
  });
  const encoding = random.pick(["utf8", "latin1", "utf16le", "utf16be"] as const);
  const bom = encoding.startsWith("utf16") || (encoding === "utf8" && random.chance(0.3));
  const text = `a héading for <the> file${random.pick(["\n", "\r\n"])}${lines.join("")}`;
  return { text, encoding, bom };
}

test("what was read can be written back, and one word changed, with every other byte as it was", () => {
  const random = seeded(1);
  for (let round = 0; round < 400; round++) {
    const file = randomFile(random);
    const before = encodeText(file);
    const shown = seen(before);
    expect(shown).not.toMatch(/[\r\x1b]/);
    for (const content of [shown, shown.replace(/\n$/, "")]) {
      expect(inFormOf(before, content, "file").bytes.toString("latin1")).toBe(before.toString("latin1"));
    }
    const word = random.pick(file.text.match(/<\w+>/g));
    const wanted = encodeText({ ...file, text: file.text.replace(word, "<größer>") });
    expect(edited(before, word, "<größer>", "file").bytes).toEqual(wanted);
    expect(edited(before, shown, shown.replace(word, "<größer>"), "file").bytes).toEqual(wanted);
  }
});

test.each([
  ["a new line gets the usual ending", "a\r\nb\r\n", "a\nnew\nb\n", "a\r\nnew\r\nb\r\n"],
  ["a changed line keeps its escapes", "RED='\x1b[31m'\n", "ROT='\\x1b[31m'\n", "ROT='\x1b[31m'\n"],
  ["spelt escapes stay spelt", "printf '\\x1b[1m'\n", "printf '\\x1b[2m\\r'\n", "printf '\\x1b[2m\\r'\n"],
  ["a CRLF file has no lone CR to mean", "a\r\n", "tr -d '\\r'\n", "tr -d '\\r'\r\n"],
  ["Latin-1 stays", "caf\xe9\n", "thé\n", "th\xe9\n"],
  ["content with CRLF chooses its ends", "a\nb\n", "a\r\nb\n", "a\r\nb\n"],
  ["a new last line ends as it is given", "old\n", "new", "new"],
  ["a binary file has no form", "\0\x01\xff", "é\n", "\xc3\xa9\n"],
])("a write: %s", (_name, before, content, after) => {
  expect(write(before, content)).toBe(after);
});

test("what cannot be written truly is refused", () => {
  expect(() => write("caf\xe9\n", "5 €\n")).toThrow('Latin-1 has no "€"');
  expect(() => write("\x1b[1m\n\\x1b[2m\n", "\\x1b[3m\n")).toThrow("could mean either");
  expect(edit("\x1b[1m\n\\x1b[2m\n", "\\x1b[1m", "\\x1b[3m")).toBe("\x1b[3m\n\\x1b[2m\n");
});

test("an edit goes around a secret, and never into one", () => {
  const line = seen(bytesOf(ENV), ".env").split("\n")[1];
  expect(line).toMatch(/^DB_PASSWORD=\[REDACTED:\d+\]$/);
  expect(edit(ENV, "3000", "4000")).toBe(ENV.replace("3000", "4000"));
  expect(edit(ENV, `3000\n${line}`, `4000\nHOST=a\n${line}`)).toBe(ENV.replace("3000", "4000\r\nHOST=a"));
  expect(edit(ENV, `${line}\n`, "")).toBe("PORT=3000\r\nNAME=caf\xe9\r\n");
  expect(edit(ENV, line, "DB_PASSWORD=another")).toBe(ENV.replace(SECRET, "another"));
  expect(edit(ENV, SECRET, "another")).toBe(ENV.replace(SECRET, "another"));
  for (const part of ["=s3c", "Value", "REDACTED"]) expect(() => edit(ENV, part, "x")).toThrow("does not hold");
  expect(() => edit(ENV, `3000\n${line}\nNAME`, `4\n${line}\nTITEL`)).toThrow("placeholder");
  expect(() => edit("A=[x]\n", "A=[x]", "A=[REDACTED:1]")).toThrow("placeholder");
  expect(() => edit(ENV, "", `COPY_${line}\n`)).toThrow("placeholder");
});

test("a colour between a name and its secret does not show the secret", () => {
  const file = `API_TOKEN=\x1b[31m${SECRET}\x1b[0m\n\x1b[1mplain\n`;
  expect(seen(bytesOf(file))).toMatch(/^API_TOKEN=\[REDACTED:\d+\]\n\\x1b\[1mplain\n$/);
  expect(edit(file, "plain", "plain\\x1b[0n")).toBe(file.replace("plain", "plain\x1b[0n"));
  expect(edit("\x1b[1m a tab\n", "tab", "\\x1b")).toBe("\x1b[1m a \x1b\n");
  expect(edit(file, "plain", "bold")).toBe(file.replace("plain", "bold"));
});

test("an edit needs one match, and an empty `old` appends on a line of its own", () => {
  expect(() => edit("a=1\nb=1\n", "=1", "=2")).toThrow("on lines 1, 2");
  expect(() => edit("aaa", "aa", "b")).toThrow("more than once");
  expect(() => edit("\0\x01", "", "b")).toThrow("binary");
  expect(edit("a\r\nb\r\n", "a\r\nb", "a\nb")).toBe("a\nb\r\n");
  expect(edit(ENV, "", "A=é\n")).toBe(`${ENV}A=\xe9\r\n`);
  expect([edit("a", "", "b\n"), edit("a", "", "\nb"), edit("", "", "b")]).toEqual(["a\nb\n", "a\nb", "b"]);
});
