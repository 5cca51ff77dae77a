// A program that calls `runOrLetGo` as the MCP server does, so that it runs under a test's own home folder.
import { BridgeError, interruptedError } from "../../src/base/errors.ts";
import { loadProject } from "../../src/config/load.ts";
import { selectTarget } from "../../src/config/select.ts";
import { runOrLetGo } from "../../src/jobs/start.ts";
import { withContext } from "../../src/transport/context.ts";

const { command, letGoSeconds, slowly, ...options } = JSON.parse(process.argv[2]);
const project = loadProject({ config: undefined });
const cancel = new AbortController();
process.on("SIGINT", () => cancel.abort(interruptedError()));
const seen = { stdout: "", stderr: "" };
const caller = {
  source: "mcp",
  signal: cancel.signal,
  human: { ask: async () => ({ choice: "yes", by: "test" }), input: async () => undefined },
  emit() {},
  async output(stream, chunk) {
    seen[stream] += chunk;
    if (slowly) await Bun.sleep(chunk.length / 400);
  },
};
const outcome = await withContext({ project, target: selectTarget(project, undefined), caller }, (context) =>
  runOrLetGo(context, command, { ...options, letGo: AbortSignal.timeout(letGoSeconds * 1000) }),
).catch((error) => (error instanceof BridgeError ? { error: error.code } : Promise.reject(error)));
await Bun.write(Bun.stdout, JSON.stringify({ ...outcome, ...seen }));
process.exit(0);
