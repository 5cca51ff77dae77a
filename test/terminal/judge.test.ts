import { expect, test } from "bun:test";
import { DEFAULT_POLICY, judge } from "../../src/safety/gate.ts";
import { keysIn } from "../../src/terminal/host/viewers.ts";
import { keysTyping, lineTyping } from "../../src/terminal/judge.ts";
import { bytesOf, parseKeys } from "../../src/terminal/keys.ts";
import { readSending } from "../../src/terminal/send.ts";

const target = { ...DEFAULT_POLICY, name: "staging", remotePath: "/srv/app" };
const usual = {
  hasUnreadInput: false,
  programs: [],
  cwd: ".",
  echo: "on",
  fullScreen: false,
  asksForSecret: false,
  assigned: [],
  epoch: 0,
};
const running = (command: string, more = {}) => ({ ...usual, at: "program", programs: [command.split(" ")], ...more });
const PLACES = {
  prompt: { ...usual, at: "prompt" },
  "prompt in /etc": { ...usual, at: "prompt", cwd: "/etc" },
  "half-typed prompt": { ...usual, at: "prompt", unfinished: "human" },
  continuation: { ...usual, at: "continuation" },
  installer: running("node setup.js", { echo: "raw" }),
  "half-typed installer": running("node setup.js", { unfinished: "human" }),
  psql: running("psql", { echo: "raw" }),
  python: running("python3", { echo: "raw" }),
  bash: running("bash", { echo: "raw" }),
  "sleep before psql": running("sleep 5", { startedBy: "sleep 5; psql" }),
  behind: running("sleep 5", { hasUnreadInput: true }),
  "no bash": running("sleep 5", { hasUnreadInput: undefined }),
  node: running("node", { echo: "raw" }),
  less: running("less log"),
  "full screen": running("myeditor", { fullScreen: true }),
  unknown: { ...usual, at: "program", programs: undefined },
};

function judged(place, input: string | string[]) {
  const isLine = typeof input === "string";
  const typing = isLine ? lineTyping("t", input, place, target) : keysTyping("t", parseKeys(input), place, target);
  return { ...typing.amend(judge(isLine ? input : input.join(" "), target, typing.circumstances)), ...typing.details };
}

test.each([
  ["prompt", "npm test", "allow"],
  ["prompt", "python3", "allow"],
  ["prompt", "rm -rf build", "confirm"],
  ["prompt", "echo x > hosts", "allow"],
  ["prompt in /etc", "echo x > hosts", "confirm"],
  ["prompt", 'echo x > "$dir/passwd"', "confirm"],
  ["prompt", "fc -s", "confirm"],
  ["prompt", "stty -echo", "confirm"],
  ["prompt", "PS1=x", "confirm"],
  ["prompt", "r\\", "confirm"],
  ["prompt", ["Enter"], "allow"],
  ["prompt", ["r"], "terminal_not_ready"],
  ["prompt", ["C-r"], "terminal_not_ready"],
  ["half-typed prompt", "ls", "terminal_not_ready"],
  ["half-typed prompt", ["ctrl+m"], "terminal_not_ready"],
  ["half-typed prompt", ["C-c"], "allow"],
  ["continuation", "ls", "terminal_not_ready"],
  ["installer", "Bob's shop", "allow"],
  ["installer", "rm -rf build", "confirm"],
  ["installer", "fc -s", "confirm"],
  ["installer", ["Down", "Space", "Enter"], "allow"],
  ["installer", ["y"], "allow"],
  ["installer", ["Up", "Enter"], "confirm"],
  ["installer", ["C-o"], "confirm"],
  ["half-typed installer", "yes", "terminal_not_ready"],
  ["half-typed installer", ["Enter"], "confirm"],
  ["psql", "select * from users;", "allow"],
  ["psql", "update users set admin = true;", "confirm"],
  ["psql", "select 1", "confirm"],
  ["psql", ["Up"], "confirm"],
  ["psql", ["C-d"], "allow"],
  ["python", "6*7", "allow"],
  ["python", "print('a')", "allow"],
  ["python", "shutil.rmtree('data')", "confirm"],
  ["bash", "ls", "allow"],
  ["bash", "!!", "confirm"],
  ["sleep before psql", "update users set admin = true;", "confirm"],
  ["node", "[1,2].map(x => x + 1)", "allow"],
  ["behind", "yes", "confirm"],
  ["behind", ["Enter"], "confirm"],
  ["behind", ["C-c"], "allow"],
  ["no bash", "yes", "allow"],
  ["no bash", "it's", "confirm"],
  ["no bash", "r\\", "confirm"],
  ["less", "!id", "confirm"],
  ["less", ["PageDown", "q"], "allow"],
  ["less", ["!"], "confirm"],
  ["full screen", "hello", "confirm"],
  ["full screen", ["Enter"], "confirm"],
  ["unknown", "yes", "confirm"],
  ["unknown", ["C-c"], "allow"],
])("at %s, %j is %s", (place, input, expected) => {
  const outcome = () => {
    try {
      return judged(PLACES[place], input).verdict;
    } catch (error) {
      return error.code ?? error;
    }
  };
  expect(outcome()).toBe(expected);
});

test.each([
  [running("sudo ls", { echo: "off" })],
  [running("node login.js", { echo: "raw" })],
  [running("bash", { echo: "raw", asksForSecret: true })],
])("a line that may not be echoed is kept out of its record and its reasons", (place) => {
  const record = judged(place, "rm -rf hunter2");
  expect(record).toMatchObject({ verdict: "confirm", command: "[typed with echo off]" });
  expect(JSON.stringify(record)).not.toContain("hunter2");
});

test("keys have one name each, and characters that end in Enter are a line", () => {
  expect(parseKeys(["ctrl+C", "^d", "esc", "ArrowUp", "C-j", "Y"])).toEqual([
    "C-c",
    "C-d",
    "Escape",
    "Up",
    "Enter",
    "Y",
  ]);
  expect([bytesOf("Up", false), bytesOf("Up", true), bytesOf("C-c", false)]).toEqual(["\x1b[A", "\x1bOA", "\x03"]);
  expect(readSending({ keys: ["l", "s", "Space", "a", "return"] })).toEqual({ line: "ls a" });
  for (const bad of [{}, { line: "a", keys: ["b"] }, { keys: ["rm"] }, { line: "a\tb" }, { line: "é".repeat(2001) }]) {
    expect(() => readSending(bad)).toThrow();
  }
});

test("a viewer's terminal does not take over by answering queries", () => {
  expect(keysIn("\x1b[12;1R\x1b[?1;2c\x1b[>84;0;0c\x1b[0n\x1b]11;rgb:0/0/0\x1b\\\x1b[I\x1b[<0;3;4M", false)).toBe("");
  expect(keysIn("a\x1b[A\x1b[3~\x1b[<0;3;4M", true)).toBe("a\x1b[A\x1b[3~\x1b[<0;3;4M");
});
