import { expect, test } from "bun:test";
import { targetsAt } from "../../src/config/address.ts";
import { readEnds } from "../../src/transfer/copy/ends.ts";

const project = { targets: new Map([["eu:web", {}]]), groups: new Map() };

test.each([
  ["web:a:b", "web", "a:b"],
  ["web:", "web", "."],
  [":/etc", undefined, "/etc"],
  ["ssh:web:~/a", "ssh:web", "~/a"],
  ["ssh:me@web:a", "ssh:me@web", "a"],
  ["me@[::1]:a", "me@[::1]", "a"],
  ["ssh:me@[::1]:a", "ssh:me@[::1]", "a"],
  ["eu:web:a", "eu:web", "a"],
  ["web:app/[id]:x", "web", "app/[id]:x"],
  ["web:[id]:x", "web", "[id]:x"],
  ["c:/a", "c", "/a"],
])("%s is on a server", (text, target, path) => {
  expect(readEnds(text, "here", { project }, "linux").from).toEqual({ isRemote: true, target, path });
});

test.each(["./a:b", "/tmp/12:00.log", "C:\\a", "c:/a", ".\\a:b"])("%s is local on Windows", (path) => {
  expect(readEnds(path, ":", { project }, "win32").from).toMatchObject({ isRemote: false, path });
});

test.each([
  ["me@APP.example", ["a", "b"]],
  ["me@app.example:22", ["a"]],
  ["me@::1", ["c"]],
  ["me@[::1]:22", ["c"]],
  ["you@app.example", []],
  ["@app.example", []],
])("%s is the address of %j", (address, names) => {
  const targets = [
    { name: "a", user: "me", host: "app.example" },
    { name: "b", user: "me", host: "app.example", port: 2222 },
    { name: "c", user: "me", host: "::1" },
    { name: "d", host: "app.example" },
  ];
  expect(targetsAt(targets, address).map(({ name }) => name)).toEqual(names);
});
