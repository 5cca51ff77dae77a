import { expect, test } from "bun:test";
import { connectMcp } from "../support/mcp.ts";
import { overSsh } from "../support/workspace.ts";

const ERROR_IN_KOI8 = "printf '\\317\\333\\311\\302\\313\\301'";

test("output, a job's log and a log file are read in the server's locale", async () => {
  const { workspace } = await overSsh({ logs: ["app.log"] }, { config: ["SetEnv LANG=ru_RU.KOI8-R"] });
  const mcp = await connectMcp(workspace);
  const command = `echo ✓; ${ERROR_IN_KOI8} | tee app.log`;
  expect((await mcp.call("run_remote_command", { command })).text).toContain("✓\nошибка");
  expect((await mcp.call("fetch_logs", {})).text).toContain("ошибка");
  const { job: id } = (await workspace.json(["run", "--detach", ERROR_IN_KOI8])).json;
  expect((await mcp.call("job", { action: "wait", id })).text).toContain("ошибка");
});
