import { Command, Option } from "clipanion";
import { escapeControls } from "../base/text.ts";
import type { DeployResult } from "../deploy/deployment.ts";
import type { Group } from "../groups/group.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { countOption } from "./option-values.ts";
import { TargetCommand } from "./target-command.ts";

export class DeployCommand extends TargetCommand {
  static override paths = [["deploy"]];
  static override usage = Command.Usage({
    category: "Deploy",
    description: "Sync, restart, check health, and roll back on failure",
    details:
      "It deletes from the server the files that an earlier sync sent and that are gone here, and asks first if they are many. With `releases` it deletes the oldest releases beyond that number, and before a `migrate` the oldest database backups beyond `keep`. The server's own files stay.",
    examples: [
      ["Deploy, then watch the logs", "$0 deploy --follow"],
      ["See what it would send and run", "$0 deploy --dry-run"],
      ["Roll over a group, two hosts at a time", "$0 deploy -t web --batch 2"],
    ],
  });

  follow = Option.Boolean("-f,--follow", false, { description: "Follow the logs, from the deploy's start on" });
  dryRun = Option.Boolean("--dry-run", false, { description: "Show the files and the steps, and change nothing" });
  batch = Option.String("--batch", "1", {
    description: "How many of a group's targets to deploy at a time (default: 1)",
  });
  overwrite = Option.Boolean("--overwrite", false, {
    description: "Replace what would be kept as the server's own, but for `shared` paths",
  });

  private batchSize = 1;

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected override perform(): Promise<Outcome | undefined> {
    this.batchSize = countOption("--batch", this.batch, 1);
    return super.perform();
  }

  private get sync(): { overwrite: boolean } {
    return { overwrite: this.overwrite };
  }

  /** Having nothing to follow is no reason to fail a deploy that worked. */
  private follows(hasLogs: boolean): boolean {
    const message = "There is nothing to follow: list the log files under `logs:` in the config.";
    if (this.follow && !hasLogs) this.caller.emit({ type: "warning", message });
    return this.follow && hasLogs;
  }

  protected override async performOnGroup(group: Group): Promise<Outcome | undefined> {
    if (this.dryRun) return super.performOnGroup(group);
    const { rollOut } = await import("../deploy/rollout.ts");
    const {
      fields,
      summary,
      logPositions: positions,
    } = await rollOut(group, this.batchSize, () => ({ sync: this.sync }));
    const outcome = { fields, text: escapeControls(summary) };
    const targets = group.targets.filter(({ logs }) => logs.length > 0);
    if (!this.follows(targets.length > 0)) return outcome;
    this.reporter.result(outcome);
    const { followOnGroup } = await import("../ui/following.ts");
    return followOnGroup({ ...group, targets }, this.reporter, { lines: 0, positions });
  }

  private async showPlan(context: Context): Promise<Outcome> {
    const { formatPlan, planDeploy } = await import("../deploy/dry-run.ts");
    const { syncText } = await import("../ui/sync-text.ts");
    const plan = await planDeploy(context, { group: this.target ?? context.project.defaultTarget, sync: this.sync });
    return {
      fields: { ...plan, kept: plan.sync.kept },
      text: `${syncText(plan.sync, { dryRun: true, inFull: true })}\n${formatPlan(plan)}`,
    };
  }

  protected async performOn(context: Context): Promise<Outcome | undefined> {
    if (this.dryRun) return this.showPlan(context);
    const { deploy } = await import("../deploy/deploy.ts");
    const { deployedText } = await import("../deploy/summary.ts");
    const { name, logs } = context.target;
    const { sync } = this;
    const outcomeOf = (result: DeployResult): Outcome => ({
      fields: { ...result, kept: result.sync.kept },
      text: escapeControls(deployedText(context.target, result)),
    });
    if (!this.follows(logs.length > 0)) return outcomeOf(await deploy(context, { sync }));
    let position: Promise<string | undefined> | undefined;
    const onLogPosition = (noted: typeof position): void => {
      position = noted;
    };
    this.reporter.result(outcomeOf(await deploy(context, { sync, onLogPosition })));
    const { followOn } = await import("../ui/following.ts");
    const start = await position;
    const positions = new Map(start === undefined ? [] : [[name, start]]);
    await followOn(context, this.reporter, { lines: 0, positions });
    return undefined;
  }
}
