import { expect, test } from "bun:test";
import { connectMcp } from "../support/mcp.ts";
import { overSsh } from "../support/workspace.ts";

const [FIRST, SECOND] = ["plum4harbour-lantern", "quince7meadow-anchor"];

test("the values of the server's .env are hidden wherever they turn up, also after it changed", async () => {
  const { workspace, remote } = await overSsh({ logs: ["app.log"] });
  remote.write({
    ".env": `\ufeffAPP_NAME=storefront\r\nexport DB_PASSWORD="${FIRST}"\r\n`,
    "app.log": `storefront could not log in with ${FIRST}\n`,
  });
  const hidden = /storefront could not log in with \[REDACTED:\d+\]/;
  expect((await workspace.cli(["run", "false"])).stderr).toMatch(hidden);
  expect((await workspace.cli(["run", "cat app.log"])).stdout).toContain(FIRST);

  const mcp = await connectMcp(workspace);
  expect((await mcp.call("run_remote_command", { command: "cat app.log" })).text).toMatch(hidden);
  remote.write({ ".env": `API_TOKEN=${SECOND}\n`, "app.log": `storefront could not log in with ${SECOND}\n` });
  expect((await mcp.call("read_remote_file", { path: "app.log" })).text).toMatch(hidden);
  expect((await mcp.call("fetch_logs", {})).text).toMatch(hidden);
});

test("ordinary code comes back whole, and can be written back", async () => {
  const { workspace, remote } = await overSsh();
  const content = "await User.create({\n  casts: { password: 'hashed' },\n  password: digest\n});\n";
  remote.write({ "user.js": content });
  const mcp = await connectMcp(workspace);
  expect((await mcp.call("read_remote_file", { path: "user.js" })).text).toContain(content.trim());
  expect((await mcp.call("run_remote_command", { command: "cat user.js" })).text).toContain(content);
  expect((await mcp.call("write_remote_file", { path: "user.js", content })).isError).toBe(false);
});
