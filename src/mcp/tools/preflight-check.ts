import { onEachTarget } from "../scope.ts";
import { defineTool, READS, targetOrGroup } from "../tool.ts";

export const preflightCheckTool = defineTool({
  name: "preflight_check",
  description:
    "Check that the server can be reached and remote_path written, and get its OS and runtime versions. Use it before a first deploy.",
  annotations: READS,
  input: { target: targetOrGroup },
  async run({ target }, scope) {
    const { formatPreflight, preflight, requireReady } = await import("../../inspect/preflight.ts");
    return onEachTarget(scope, target, async (context, recorder) => {
      const report = await preflight(context);
      recorder.say(formatPreflight(report));
      requireReady(report);
      return "";
    });
  },
});
