import { z } from "zod";
import { pathList } from "../output/paths.ts";
import { inTurn } from "../scope.ts";
import { DESTROYS, defineTool, targetOrGroup } from "../tool.ts";

export const rollbackTool = defineTool({
  name: "rollback",
  description:
    "Put the server's files back to the previous healthy deploy, and restart. Each call goes one further back. Local files and databases stay as they are.",
  annotations: DESTROYS,
  input: { to: z.string().optional().describe("The id of a deploy to return to instead"), target: targetOrGroup },
  async run({ to, target }, scope) {
    const { rollback } = await import("../../deploy/rollback.ts");
    return inTurn(scope, target, async (context) => {
      const { deploy, restored, removed } = await rollback(context, to);
      const point = deploy ? `deploy ${deploy.id} of ${deploy.time}` : "the files from before the first deploy";
      const heading = `Rolled ${context.target.name} back to ${point}.`;
      return [heading, ...pathList("Restored", restored), ...pathList("Removed", removed)].join("\n");
    });
  },
});
