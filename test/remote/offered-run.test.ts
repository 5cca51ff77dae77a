import { expect, test } from "bun:test";
import { stringify } from "yaml";
import { acceptRun } from "../../src/remote/offered-run.ts";
import fixture from "../fixtures/gate.json";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";

test.each(Object.keys(fixture.policies))("under %s, the keeper accepts and records only what is allowed", (policy) => {
  const folder = new Folder(temporaryFolder()).write({ "audit.log.jsonl": "" });
  const staging = { host: "app.example.com", remote_path: "~/project", audit_log: "audit.log" };
  const text = stringify({ targets: { staging: { ...staging, ...fixture.policies[policy] } } });
  const config = { text, location: { root: folder.root, path: folder.path("remotebridge.yaml") } };
  const cases = fixture.cases.filter((each) => each.policy === policy);
  const accepted = cases.filter(({ command }) => acceptRun({ command, config, hasInput: false }));
  expect(accepted).toEqual(cases.filter((each) => each.expect === "allow"));
  const records = folder.read("audit.log.jsonl").split("\n").filter(Boolean);
  expect(records.map((line) => JSON.parse(line).command)).toEqual(accepted.map(({ command }) => command));
});
