import { expect, test } from "bun:test";
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/compile.ts";
import { afterTest } from "../support/cleanup.ts";
import { serveOverHttp } from "../support/mcp.ts";
import { overLocal } from "../support/workspace.ts";

const SUITE = "@modelcontextprotocol/conformance";
const VERSION = "0.1.16";

/** The others need resources, prompts, logging, completion, or tools with the suite's own names. */
const SCENARIOS = [
  "server-initialize",
  "ping",
  "tools-list",
  "tools-call-error",
  "server-sse-multiple-streams",
  "dns-rebinding-protection",
];

function installedSuite() {
  const folder = join(ROOT, "node_modules/.cache", `mcp-conformance-${VERSION}`);
  if (!existsSync(folder)) {
    const staged = `${folder}.partial`;
    rmSync(staged, { recursive: true, force: true });
    mkdirSync(staged, { recursive: true });
    writeFileSync(join(staged, "package.json"), JSON.stringify({ dependencies: { [SUITE]: VERSION } }));
    const result = Bun.spawnSync(["npm", "install", "--ignore-scripts", "--loglevel=error"], { cwd: staged });
    if (!result.success) throw new Error(`${SUITE} could not be installed:\n${result.stderr}`);
    renameSync(staged, folder);
  }
  return join(folder, "node_modules", SUITE, "dist/index.js");
}

/** The suite cannot send a token. This adds it, and passes all else on, Host and Origin included. */
function withToken({ url, token }) {
  const proxy = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    idleTimeout: 0,
    async fetch(request) {
      const headers = { ...request.headers.toJSON(), authorization: `Bearer ${token}` };
      const body = request.method === "POST" ? await request.bytes() : undefined;
      return fetch(url, { method: request.method, headers, body, signal: request.signal });
    },
    error: () => new Response(null, { status: 502 }),
  });
  afterTest(() => proxy.stop(true));
  return `http://127.0.0.1:${proxy.port}/mcp`;
}

test.each(SCENARIOS)("the official conformance suite passes: %s", async (scenario) => {
  const suite = installedSuite();
  const { workspace } = overLocal();
  const url = withToken(await serveOverHttp(workspace));
  // On Bun, since it needs a later Node than this project does.
  const child = Bun.spawn([process.execPath, suite, "server", "--url", url, "--scenario", scenario], {
    cwd: workspace.folder.root,
    env: workspace.env,
    stderr: "pipe",
  });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  expect(stdout + stderr).toMatch(/Passed: ([1-9]\d*)\/\1, 0 failed, 0 warnings/);
  expect(code).toBe(0);
});
