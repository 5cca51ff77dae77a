import { expect, test } from "bun:test";
import { toTarget } from "../../src/config/target.ts";
import { formLines } from "../../src/mcp/form.ts";
import { Offer } from "../../src/mcp/offer.ts";
import { RateLimits } from "../../src/mcp/rate-limit.ts";
import { refuseMeaningful } from "../../src/mcp/unknown-arguments.ts";
import { DEFAULT_POLICY, judge } from "../../src/safety/gate.ts";

const verdictOn = (given: object) => {
  try {
    refuseMeaningful(Object.entries(given), { name: "deploy", takes: ["dry_run", "target"] }, ["live", "web"]);
    return "ignored";
  } catch (error) {
    return /could mean (.*?)\./.exec(error.message)[1];
  }
};
const each = (values: object) => Object.entries(values).map(([key, value]) => ({ [key]: value }));

test.each([
  ...each({ server: "production", hostName: "a", target_name: "a", targets: ["a"], ENV: "prod", environment: "x" }),
  ...each({ working_directory: "/", workdir: "/", user: "root", port: 22, service: "nginx", branch: "main" }),
  ...each({ tagret: "a", anything: "live", web: true, production: true, options: { ssh_host: "a" }, limit: "web1" }),
])("%j could mean another place", (given) => {
  expect(verdictOn(given)).toBe("another place");
});

test.each([
  ...each({ dry_run: true, "dry-run": "true", isDryRun: 1, dry_rum: true, preview: true, check: true, whatIf: true }),
  ...each({ mode: "dry-run", execute: false, apply: "no", skip_restart: true, validate_only: true, no_op: true }),
  ...each({ append: true, overwrite: false, read_only: true, options: { simulate: true }, plan: true }),
])("%j could mean not to act", (given) => {
  expect(verdictOn(given)).toBe("not to act");
});

test.each([
  ...each({ description: "Restart the server", reason: "a test", task_progress: "- [ ] plan", colour: "red" }),
  ...each({ wait_for_previous: true, run_in_background: false, confirm: true, yes: true, force: false, verbose: true }),
  ...each({ dry_run: false, server: "", host: null, no_color: true, limit: 20, line_limit: 5, timeout_ms: 500 }),
  ...each({ encoding: "utf-8", recursive: true, format: "json", explanation: "x", large: true, start: 1, tail: 5 }),
])("%j is ignored", (given) => {
  expect(verdictOn(given)).toBe("ignored");
});

const target = "production (deploy@app.example.com:/srv/shop)";
const formOf = (command: string) => {
  const { reasons } = judge(command, DEFAULT_POLICY);
  return formLines({ kind: "command", title: "Run this command?", target, subject: command.split("\n"), reasons });
};
const padding = "echo checking that everything is as it should be before the build starts";

test.each([
  "rm -rf build",
  "echo checking\nls\nrm -rf build",
  `${`${padding}\n`.repeat(30)}rm   -rf build\n${padding}`,
  `${padding}; ${padding}; rm -rf build`,
  "\n\n\n\nrm -rf build",
])("the first three lines of a form, on 80 columns, have the target, the reason and the danger: %#", (command) => {
  const lines = formOf(command);
  expect(lines.slice(0, 3).map((line) => line.slice(0, 73))).toEqual([
    `Run this command? On ${target}:`,
    "Why ask: `rm -rf build` deletes files",
    expect.stringContaining("rm -rf build"),
  ]);
  for (const line of command.split("\n")) expect(lines).toContain(`  ${line}`);
});

test("a long danger hides neither its reason nor the next one, and a sync's list starts with its removals", () => {
  const long = `rm -rf build ${"some/long/folder ".repeat(6)}`;
  const visible = (command) =>
    formOf(command)
      .slice(1, 3)
      .map((line) => line.slice(0, 73));
  expect(visible(long)[0]).toMatch(/^Why ask: `rm -rf build some.*…` deletes files$/);
  for (const between of ["\n", "; "]) {
    const [why, what] = visible([padding, long, "reboot"].join(between));
    expect([why, what]).toEqual([
      expect.stringMatching(/2 reasons.*rm -rf.*reboot/),
      expect.stringMatching(/rm -rf build.*reboot$/),
    ]);
  }
  const subject = [...Array.from({ length: 20 }, (_, index) => `+ src/${index}.js`), "- uploads/a\nb.png"];
  const lines = formLines({
    kind: "delete",
    title: "Send 20 files and remove 1 file?",
    target,
    subject,
    reasons: ["x"],
  });
  expect(lines[2]).toBe("  [from 21 lines] - uploads/a b.png");
});

test("a rate limit counts a minute for each target, and not the calls that it refuses", () => {
  const [one, two, free] = [1, 2, undefined].map((limit) =>
    toTarget(`t${limit}`, { host: "example.com", remote_path: "/srv", rate_limit: limit }, "/"),
  );
  const limits = new RateLimits();
  limits.admit([one, two, free], 0);
  expect(() => limits.admit([two, one], 20_000)).toThrow(
    expect.objectContaining({ hint: expect.stringContaining("40 s") }),
  );
  limits.admit([two, free], 30_000);
  expect(() => limits.admit([two], 59_999)).toThrow("2 calls a minute");
  limits.admit([one, two], 60_000);
  expect(() => limits.admit([two], 60_001)).toThrow("rate_limit");
});

test("every default is in its description too", () => {
  const properties = new Offer({}).listing().flatMap(({ inputSchema }) => Object.values(inputSchema.properties));
  const withDefault = properties.filter((property) => ![undefined, ""].includes(property.default));
  expect(withDefault.length).toBeGreaterThan(15);
  for (const { description, default: usual } of withDefault)
    expect(description).toEndWith(`Default ${JSON.stringify(usual)}`);
});
