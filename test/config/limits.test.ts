import { expect, test } from "bun:test";
import { didYouMean } from "../../src/base/nearest.ts";
import { loadProject, parseProject } from "../../src/config/load.ts";
import { selectTarget } from "../../src/config/select.ts";

const parse = (text) => parseProject(text, { root: "/shop", path: "/shop/remotebridge.yaml" });
const LIVE = "{ host: example.com, remote_path: /srv }";

test("a target that is commented out does not make the other one the default", () => {
  const project = parse(`targets:\n  test:\n    # host: test.example.com\n  production: ${LIVE}\n`);
  for (const wanted of [undefined, "test"])
    expect(() => selectTarget(project, wanted)).toThrow('"test" has no settings');
  expect(selectTarget(project, "production").name).toBe("production");
});

test.each([
  `targets:\n  old:\n  staging: ${LIVE}\n`,
  `default_target: staging\ntargets:\n  old:\n  staging: ${LIVE}\n`,
])("a default that does not depend on the empty target stands: %j", (text) => {
  expect(selectTarget(parse(text), undefined).name).toBe("staging");
});

test.each([
  ["edge", ["a", "b"], ""],
  ["b", ["a"], ""],
  ["database", ["staging", "production"], ""],
  ["prod", ["staging", "production"], "production"],
  ["stagnig", ["staging", "production"], "staging"],
  ["hots", ["host", "port"], "host"],
])("%s among %j suggests %j", (word, known, guess) => {
  expect(didYouMean(word, known)).toBe(guess && `Did you mean "${guess}"? `);
});

test.each([
  ["brackets", `x-a: ${"[".repeat(100_000)}`],
  ["dashes", `x-a:\n${"- ".repeat(100_000)}a`],
  ["indentation", Array.from({ length: 60 }, (_, depth) => `${" ".repeat(depth)}x-a:`).join("\n")],
  ["a list that holds itself", "targets: { a: { host: h, remote_path: /srv, logs: &a [*a] } }"],
  ["a map that merges itself", "targets: &a { <<: *a }"],
])("nesting by %s is refused with its limit", (_, text) => {
  expect(() => parse(text)).toThrow("the limit is 50 levels");
});

test("an endless config is refused with its limit", () => {
  expect(() => loadProject({ config: "/dev/zero" })).toThrow("the limit for a config is 1 MB");
});
