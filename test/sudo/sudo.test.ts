import { expect, test } from "bun:test";
import { DEFAULT_POLICY } from "../../src/safety/gate.ts";
import { sudoCallsIn } from "../../src/sudo/calls.ts";
import { scriptsWithSudo } from "../../src/sudo/project-scripts.ts";
import { needsPassword, sudoersLine } from "../../src/sudo/sudoers.ts";

const FILES = {
  "bin/go": "#!/bin/sh\nsh bin/inner.sh\nif [ -f x ]; then sudo maybe; fi\nsudo sure\n",
  "bin/inner.sh": "sudo inner\n",
  "early.sh": "[ -f done ] && exit 0\nsudo late\n",
  Makefile: "restart:\n\tsudo made\nother:\n\tsudo unrelated\n",
};

function callsIn(command: string, settings = {}) {
  const target = { ...DEFAULT_POLICY, remotePath: "/srv/shop", env: {}, ...settings };
  const read = (path: string) => FILES[path];
  const written = scriptsWithSudo("/", command, () => ({ read, written: [] }));
  return sudoCallsIn(command, target as never, { read, written }, true);
}

test.each([
  ["cd x && sudo systemctl restart shop", ["systemctl restart shop"]],
  ["echo x | /usr/bin/sudo -u www tee 'a b'", ["tee a b"]],
  ["timeout 5 sh -c 'sudo a; sudo b'", ["a", "b"]],
  ["sudo a || true", ["a?"]],
  ["if true; then sudo a; fi; [ -f x ] && sudo b", ["a?", "b?"]],
  ["f() { sudo a; }", ["a?"]],
  ["./bin/go", ["maybe?", "sure", "inner?"]],
  ["bash early.sh", ["late?"]],
  ["make restart", ["made?"]],
  ["echo sudo; grep sudo /etc/group; sudo -K", []],
  ["ssh other sudo a; docker exec app sudo b", []],
  ["echo pw | sudo -S -v; sudo a", []],
])("finds the sudo in %j", (command, found) => {
  expect(callsIn(command).map(({ words, isCertain }) => words.join(" ") + (isCertain ? "" : "?"))).toEqual(found);
});

test("a slot's command is looked at with each port", () => {
  const calls = callsIn("sudo systemctl start shop@$PORT", { slots: { ports: [1, 2] } });
  expect(calls.map(({ words }) => words[2])).toEqual(["shop@1", "shop@2"]);
});

const entry = (users: string, options: string, ...commands: string[]) =>
  `\nSudoers entry:\n    RunAsUsers: ${users}\n${options && `    Options: ${options}\n`}    Commands:\n\t${commands.join("\n\t")}\n`;
const listing = (...entries: string[]) => `User deploy may run the following commands on vps:\n${entries.join("")}`;
const ALL = entry("ALL", "", "ALL");
const free = (command: string, user = "root") => entry(user, "!authenticate", "/bin/id", command);

test.each([
  [false, [ALL, free("/bin/systemctl restart shop")]],
  [false, [ALL, free("/usr/bin/systemctl restart *")]],
  [false, [ALL, free("/usr/bin/systemctl")]],
  [false, [ALL, free("/usr/bin/")]],
  [false, [ALL, free("/usr/bin/systemctl ^(restart|stop) shop$")]],
  [false, [ALL, free("ALL", "ALL")]],
  [false, [ALL]],
  [true, [free("ALL"), ALL]],
  [true, [ALL, free("/usr/bin/systemctl restart shop.service")]],
  [true, [ALL, free('/usr/bin/systemctl ""')]],
  [true, [ALL, free("ALL", "postgres")]],
])("the last rule that covers a call decides (%#)", (needs, entries) => {
  const [call] = callsIn("sudo systemctl restart shop");
  expect(needsPassword(listing(...entries), call, "/usr/bin/systemctl")).toBe(needs);
});

test.each([
  ["sudo x", 'me ALL=(root) NOPASSWD: /bin/x ""'],
  ["sudo -u www A=1 x 'a*'", "me ALL=(www) NOPASSWD:SETENV: /bin/x a\\*"],
  ['sudo x "$(date)"', undefined],
  ["sudo x ~/file", undefined],
  ['sudo x "$PWD/file"', undefined],
  ["sudo x 'a\nme ALL=(ALL) ALL'", undefined],
])("the sudoers line for %j", (command, line) => {
  expect(sudoersLine("me", { call: callsIn(command)[0], path: "/bin/x", state: "password" })).toBe(line);
});
