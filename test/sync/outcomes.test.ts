import { expect, test } from "bun:test";
import { chmodSync } from "node:fs";
import { deploy, prepareDeploy } from "../../src/deploy/deploy.ts";
import { undoDeploy } from "../../src/deploy/rollback.ts";
import { sync } from "../../src/sync/sync.ts";
import { temporaryFolder } from "../support/cleanup.ts";
import { Folder } from "../support/folder.ts";
import { localContext } from "../support/in-process.ts";

const OPTIONS = { remove: "uploaded" };

test("a rename that fails is partly_applied, and the next sync finishes", async () => {
  const bin = new Folder(temporaryFolder());
  bin.write({ mv: `#!/bin/sh\n[ ! -e '${bin.path("broken")}' ] && exec ${Bun.which("mv")} "$@"\n` });
  chmodSync(bin.path("mv"), 0o755);
  const { context, project, remote } = localContext({}, { PATH: `${bin.root}:${process.env.PATH}` });
  await sync(context, OPTIONS);
  project.write({ page: "two" });
  bin.write({ broken: "" });
  await expect(sync(context, OPTIONS)).rejects.toMatchObject({ code: "sync_failed", fields: { partly_applied: true } });
  bin.remove("broken");
  expect(await sync(context, OPTIONS)).toMatchObject({ sent: ["page"], backups: [] });
  expect(remote.files()).toEqual({ page: "two" });
});

test("a server that moves before every commit is sync_unsettled, and is left alone", async () => {
  const { context, project, remote } = localContext();
  await sync(context, OPTIONS);
  project.write({ page: "two", added: "new" });
  const { transport } = context;
  const exec = async (script, options) => {
    const shell = await transport.exec(script, options);
    const write = (chunk, done) => {
      // The same content under a new signature, so that the plan never counts it as an edit to back up.
      if (`${chunk}`.includes("enter &&")) chmodSync(remote.path("page"), 0o644);
      return shell.stdin.write(chunk, done);
    };
    return { ...shell, stdin: { write, end: () => shell.stdin.end() } };
  };
  await expect(sync({ ...context, transport: { ...transport, exec } }, OPTIONS)).rejects.toMatchObject({
    code: "sync_unsettled",
  });
  expect(remote.files()).toEqual({ page: "one" });
});

test("a deploy that a later sync has superseded is not taken back", async () => {
  const { context, project, remote } = localContext();
  await deploy(context);
  project.write({ page: "two" });
  const prepared = await prepareDeploy(context);
  const deployed = await deploy(context, { prepared });
  project.write({ page: "three" });
  await sync(context, OPTIONS);
  await expect(undoDeploy(context, prepared, deployed)).rejects.toMatchObject({ code: "superseded" });
  expect(remote.read("page")).toBe("three");
});
