import { inTurn } from "../scope.ts";
import { DESTROYS, defineTool, targetOrGroup } from "../tool.ts";

export const restartServiceTool = defineTool({
  name: "restart_service",
  description: "Run the target's restart_cmd, without sending files. A failure returns its output and the logs.",
  annotations: DESTROYS,
  input: { target: targetOrGroup },
  async run({ target }, scope) {
    const { restart } = await import("../../deploy/restart.ts");
    return inTurn(scope, target, async (context) => {
      await restart(context);
      return `Restarted ${context.target.name}.`;
    });
  },
});
