import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { approvalId, connectMcp } from "../support/mcp.ts";
import { openTerminal } from "../support/terminal.ts";
import { overLocal } from "../support/workspace.ts";

test("approve --for lets the same request pass until the time is up, and no other", async () => {
  const { workspace, remote } = overLocal();
  const mcp = await connectMcp(workspace);
  const remove = (name = "scratch") => {
    remote.write({ [name]: "" });
    return mcp.call("run_remote_command", { command: `rm ${name}` });
  };
  const id = approvalId(await remove());
  for (const period of ["0", "2d", "soon"])
    expect((await workspace.cli(["approve", id, "--for", period])).code).toBe(2);
  const terminal = openTerminal(workspace, `remote-bridge approve ${id} --for 15m`);
  await terminal.shows("any number of uses within 15m? [y/N]");
  terminal.type("y");
  expect(await terminal.exitCode()).toBe(0);

  const path = `.local/state/remote-bridge/approvals/${id}.json`;
  const age = (minutes: number) => {
    const stored = { ...JSON.parse(workspace.home.read(path)), time: Date.now() - minutes * 60_000 };
    writeFileSync(join(workspace.home.root, path), JSON.stringify(stored));
  };
  expect([(await remove()).isError, (await remove()).isError, (await remove("other")).isError]).toEqual([
    false,
    false,
    true,
  ]);
  age(14);
  expect((await remove()).isError).toBe(false);
  age(16);
  expect((await remove()).isError).toBe(true);
  expect(remote.has("scratch")).toBe(true);
});
