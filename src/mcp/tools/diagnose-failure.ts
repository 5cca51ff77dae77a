import { onEachTarget } from "../scope.ts";
import { defineTool, logLines, READS, targetOrGroup } from "../tool.ts";

export const diagnoseFailureTool = defineTool({
  name: "diagnose_failure",
  description:
    "Find out why the service is failing: likely causes, the service's state, resources and recent logs, in one call. Use it first when something is down.",
  annotations: READS,
  input: { lines: logLines(40), target: targetOrGroup },
  async run({ lines, target }, scope) {
    const { diagnose, formatDiagnosis } = await import("../../inspect/diagnose/diagnose.ts");
    return onEachTarget(scope, target, async (context) => formatDiagnosis(await diagnose(context, lines)));
  },
});
