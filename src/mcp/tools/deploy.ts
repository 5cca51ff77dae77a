import { pathList } from "../output/paths.ts";
import { folderLine, requireProjectFolder } from "../project.ts";
import { groupNamed, onEachTarget, onTarget } from "../scope.ts";
import { DESTROYS, defineTool, dryRun, targetOrGroup } from "../tool.ts";
import { syncSummary } from "./sync-to-remote.ts";

export const deployTool = defineTool({
  name: "deploy",
  description:
    "Sync the project, run the configured build steps, restart the service and check its health. Use it after editing files. A failure returns the failed step's output and the logs, and rolls back if so configured. A group is deployed host by host. A long deploy goes on, and returns an id for job_status.",
  annotations: DESTROYS,
  input: { dry_run: dryRun, target: targetOrGroup },
  usesFolder: true,
  async run({ dry_run: isDryRun, target }, scope) {
    requireProjectFolder(scope.project);
    scope.recorder.say(folderLine(scope.project));
    if (isDryRun) {
      const { formatPlan, planDeploy } = await import("../../deploy/dry-run.ts");
      return onEachTarget(scope, target, async (context) => {
        const plan = await planDeploy(context, { group: target ?? context.project.defaultTarget });
        return [
          ...pathList("To send", plan.sync.sent),
          ...pathList("To remove", plan.sync.removed),
          formatPlan(plan),
        ].join("\n");
      });
    }
    const group = groupNamed(scope, target);
    if (group) return (await (await import("../../deploy/rollout.ts")).rollOut(group)).summary;
    const { deploy } = await import("../../deploy/deploy.ts");
    return onTarget(scope, target, async (context) => {
      const { commitSentence } = await import("../../deploy/summary.ts");
      const result = await deploy(context);
      return `Deployed to ${context.target.name}. ${syncSummary(result.sync)}${commitSentence(result)}`;
    });
  },
});
