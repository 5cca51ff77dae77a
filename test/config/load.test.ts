import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { z } from "zod";
import { ROOT } from "../../scripts/compile.ts";
import { jsonSchemaText } from "../../src/config/json-schema.ts";
import { loadProject, parseProject } from "../../src/config/load.ts";
import { databaseShape, healthCheckShape, slotsShape, targetShape } from "../../src/config/schema.ts";
import { selectTargets } from "../../src/config/select.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";

const example = readFileSync(`${ROOT}/remotebridge.yaml.example`, "utf8");
const load = (text: string) => parseProject(text, { path: "remotebridge.yaml", root: "/project" });
const withLines = (...lines: string[]) => `targets:\n  staging:\n${lines.map((line) => `    ${line}\n`).join("")}`;
const basic = (...lines: string[]) => withLines("host: example.com", "remote_path: /srv/shop", ...lines);
const staging = (text: string) => load(text).targets.get("staging");

test.each([
  ["a byte order mark", Buffer.from(`\ufeff${example}`)],
  ["UTF-16", Buffer.from(`\ufeff${example.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${example}`, "utf16le").swap16()],
  ["UTF-16 with no mark", Buffer.from(example, "utf16le")],
  ["CRLF", example.replaceAll("\n", "\r\n")],
  ["trailing spaces and tabs", example.replaceAll("\n", " \t\n")],
  ["no final newline", example.trimEnd()],
  ["a document marker", `---\n${example}`],
])("a config saved with %s reads as the clean one", (_, saved) => {
  const folder = new Folder(temporaryFolder());
  const read = (content) =>
    loadProject({ config: folder.write({ "remotebridge.yaml": content }).path("remotebridge.yaml") });
  expect(read(saved)).toEqual(read(example));
});

test.each([
  [basic('port: "2222"'), { port: 2222 }],
  [
    basic("require_confirmation: yes", "rollback_on_failure: No"),
    { requireConfirmation: true, rollbackOnFailure: false },
  ],
  [basic("blocked_patterns: rm -rf"), { blockedPatterns: ["rm -rf"] }],
  [basic("env: { V: 1.10, DEBUG: no, HEX: 0x10 }"), { env: { V: "1.10", DEBUG: "no", HEX: "0x10" } }],
  [basic("restart_cmd: true"), { restartCmd: "true" }],
  [
    basic("health_check: { command: ./up, timeout: 5m }"),
    { healthCheck: { timeoutSeconds: 300 }, rollbackOnFailure: true },
  ],
  [
    withLines("host: me@example.com", "remote_path: /srv/my shop/"),
    { user: "me", host: "example.com", remotePath: "/srv/my shop" },
  ],
  [withLines('host: "[::1]"', "remote_path: shop"), { host: "::1", remotePath: "~/shop" }],
  [withLines("transport: local", "remote_path: ../server"), { remotePath: "/server" }],
  [`x-base: &base\n  user: me\n  port: 1\n${basic("<<: *base", "port: 2")}`, { user: "me", port: 2 }],
])("%p", (text, expected) => {
  expect(staging(text)).toMatchObject(expected);
});

test("the file that the Rust tool's init wrote loads", () => {
  const keys = ["host: 192.0.2.1", "user: ubuntu", "remote_path: /var/www/app", "port: null", "ssh_key: null"];
  const more = ["restart_cmd: null", "logs:", "- /var/www/app/logs/error.log", "require_confirmation: false"];
  const lists = ["exclude: []", "blocked_patterns: []", "allowed_commands: []", "audit_log: null"];
  expect(staging(`project_name: app\n${withLines(...keys, ...more, ...lists)}`)).toMatchObject({
    port: undefined,
    restartCmd: undefined,
    logs: ["/var/www/app/logs/error.log"],
    allowedCommands: [],
  });
});

test.each([
  [basic("blocked_pattern: [x]"), /line 5: unknown key.*"blocked_patterns"/],
  [basic("host: other"), /line 5: duplicate key "host"/],
  [`${basic()}\tuser: me\n`, /line 5: a tab/],
  [basic("port: 70000"), /line 5: .*port from 1 to 65535/],
  [basic("mode: read-only"), /line 5: .*normal, readonly/],
  [basic("exclude:", "  - *.log"), /line 6: .*needs quotes/],
  [basic("exclude:", "  - !keep.log"), /line 6: .*quotes/],
  [basic("restart_cmd: echo a: b"), /line 5: .*quotes/],
  [basic("health_check: { timeout: 3 }"), /line 5: .*url or command/],
  [basic('health_check: { url: "http://a/", host: "a b" }'), /not a host name/],
  [basic("health_check: { command: up, stable_for: -1 }"), /stable_for must be a duration/],
  [basic("releases: 0"), /releases must be a whole number/],
  [basic("trial: node app.js"), /trial needs a health_check/],
  [basic("slots: { ports: [1, 2] }"), /slots needs releases/],
  [basic("releases: 2\n    slots: { ports: [1, 1] }"), /two different ports/],
  [basic("releases: 2\n    slots: { ports: [1, 2], start: a, stop: c }"), /no switch command/],
  [basic("restart_cmd: a\n    slots: { ports: [1, 2] }"), /takes the place of restart_cmd/],
  [basic("env: { A-B: x }"), /line 5: .*variable name/],
  [`${basic()}restart_cmd: x\n`, /line 5: .*belongs under a target/],
  [withLines("host: -oProxyCommand=x", "remote_path: /a"), /line 3: .*not a host name/],
  [withLines("host: example.com:2222", "remote_path: /a"), /line 3: .*port/],
  [withLines("host: a@example.com", "user: b", "remote_path: /a"), /line 3: .*user/],
  [withLines("host: example.com"), /line 2: .*no remote_path/],
  [`x-base: &base\n  usr: me\n${basic("<<: *base")}`, /line 2: unknown key.*"user"/],
  [`groups:\n  web: [stagin]\n${basic()}`, /line 2: .*"staging"/],
  ["", /no targets/],
  [`\`\`\`yaml\n${basic()}\`\`\`\n`, /line 1: a Markdown fence/],
  [`project_name:\u00a0shop\n${basic()}`, /line 1: a no-break space/],
])("%p is refused with its line and cause", (text, cause) => {
  let shown = "";
  try {
    load(text);
  } catch (error) {
    shown = `${error.message} ${error.hint} ${error.exitCode}`;
  }
  expect(shown).toMatch(cause);
  expect(shown).toEndWith(" 2");
});

test("the default target is default_target, else staging, else the only one", () => {
  const of = (...names: string[]) =>
    `targets:\n${names.map((name) => `  ${name}: { host: h, remote_path: /a }\n`).join("")}`;
  const chosen = (text: string) => selectTargets(load(text), undefined).name;
  expect(chosen(`default_target: a\n${of("a", "staging")}`)).toBe("a");
  expect(chosen(of("a", "staging"))).toBe("staging");
  expect(chosen(of("only"))).toBe("only");
  expect(() => chosen(of("a", "b"))).toThrow(/several targets/);
});

test("the example fits the JSON Schema and shows every key, and a misspelt key does not fit", () => {
  const schema = z.fromJSONSchema(JSON.parse(jsonSchemaText()));
  expect(schema.safeParse(parse(example)).error).toBeUndefined();
  expect(schema.safeParse(parse(basic("port: 0"))).success).toBe(false);
  expect(schema.safeParse(parse(basic("prot: 22"))).success).toBe(false);
  expect([...new Set(Object.values(parse(example).targets).flatMap(Object.keys))].sort()).toEqual(
    Object.keys(targetShape.schema().properties).sort(),
  );
});

test.each(Object.entries({ health_check: healthCheckShape, slots: slotsShape, database: databaseShape }))(
  "the example shows every key of %s",
  (key, shape) => {
    const shown = Object.values(parse(example).targets).flatMap((target) => Object.keys(target[key] ?? {}));
    expect(new Set(shown)).toEqual(new Set(Object.keys(shape.schema().properties)));
  },
);
