import { z } from "zod";
import { onTarget } from "../scope.ts";
import { defineTool, READS } from "../tool.ts";

export const compareTargetsTool = defineTool({
  name: "compare_targets",
  description:
    "Show how two targets differ in config, runtimes and deployed files. Use it when only one of them works.",
  annotations: READS,
  input: { left: z.string().describe("A target's name"), right: z.string().describe("Another target's name") },
  async run(args, scope) {
    const { compare, formatComparison } = await import("../../inspect/compare.ts");
    return onTarget(scope, args.left, (left) =>
      onTarget(scope, args.right, async (right) => formatComparison(await compare(left, right))),
    );
  },
});
