import { expect } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { seeded } from "../../support/random.ts";

export const SETTINGS = {
  restart_cmd: "cp version live",
  health_check: { command: "grep -q good live", timeout: 1, stable_for: 0 },
  logs: ["app.log"],
};
const ANSWER = "```sh bin/greet\n#!/bin/sh\necho hello\n```\n\n```bash\nsh bin/greet\n```\n";

/** Apply, sync, run, deploy, rollback, jobs, logs and status, through `call`. */
export async function mainLoop({ project, remote }, call) {
  const succeeds = async (args: string[], input?: string) => {
    const { code, stdout, stderr } = await call(args, input);
    expect({ args, code, stdout, stderr }).toMatchObject({ code: 0 });
    return stdout;
  };
  expect(await succeeds(["apply"], ANSWER)).toContain("hello\n");

  const large = seeded(1).bytes(1_500_000);
  for (const _ of ["whole", "as a patch"]) {
    large.write("edited", 700_000 + large[0]++);
    writeFileSync(project.path("large é.bin"), large);
    await succeeds(["sync"]);
    expect(readFileSync(remote.path("large é.bin")).equals(large)).toBe(true);
  }
  expect(await call(["run", "cat; exit 3"], "piped")).toMatchObject({ code: 3, stdout: "piped" });

  project.write({ version: "good 1\n" });
  await succeeds(["deploy"]);
  project.write({ version: "bad 2\n" });
  expect([(await call(["deploy"])).code, remote.read("live")]).toEqual([1, "good 1\n"]);

  const job = "echo one; sleep 0.3; printf two; sleep 0.3; seq 20000";
  const { job: id } = JSON.parse(await succeeds(["run", "--detach", "--json", job]));
  await succeeds(["jobs", "wait", id]);
  const numbers = Array.from({ length: 20_000 }, (_, index) => `${index + 1}\n`).join("");
  expect((await succeeds(["jobs", "logs", id, "-n", "30000"])) === `one\ntwo${numbers}`).toBe(true);

  remote.write({ "app.log": numbers });
  expect(await succeeds(["logs", "-n", "2"])).toEndWith("19999\n20000\n");
  expect(await succeeds(["status"])).toMatch(/memory/i);
}
