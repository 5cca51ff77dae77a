import { Command } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class DeploysCommand extends TargetCommand {
  static override paths = [["deploys"]];
  static override usage = Command.Usage({
    category: "Deploy",
    description: "List the healthy deploys that the server still has",
    examples: [["Find an id for `rollback --to`", "$0 deploys -t production"]],
  });

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { formatDeploys, listDeploys } = await import("../inspect/deploys.ts");
    const deploys = await listDeploys(context);
    return { fields: { deploys }, text: formatDeploys(deploys) };
  }
}
