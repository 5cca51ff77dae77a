import { onEachTarget } from "../scope.ts";
import { defineTool, READS, targetOrGroup } from "../tool.ts";

export const serverStatusTool = defineTool({
  name: "server_status",
  description: "Get the server's load, memory, disks, listening ports, busiest processes and last deploy.",
  annotations: READS,
  input: { target: targetOrGroup },
  async run({ target }, scope) {
    const { formatStatus, status } = await import("../../inspect/status/status.ts");
    return onEachTarget(scope, target, async (context) => formatStatus(await status(context)));
  },
});
