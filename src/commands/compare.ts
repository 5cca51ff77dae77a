import { Command, Option } from "clipanion";
import { selectTarget } from "../config/select.ts";
import { withContext } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class CompareCommand extends BridgeCommand {
  static override paths = [["compare"]];
  static override usage = Command.Usage({
    category: "Look at servers",
    description: "Show how two targets differ: config, runtimes, files",
    examples: [["See why it works on staging only", "$0 compare staging production"]],
  });

  left = Option.String({ name: "target_a" });
  right = Option.String({ name: "target_b" });

  protected async perform(): Promise<Outcome> {
    const project = this.loadProject();
    const { caller } = this;
    const [one, other] = [selectTarget(project, this.left), selectTarget(project, this.right)];
    const { compare, formatComparison } = await import("../inspect/compare.ts");
    const comparison = await withContext({ project, caller, target: one }, (left) =>
      withContext({ project, caller, target: other }, (right) => compare(left, right)),
    );
    return { fields: { ...comparison }, text: formatComparison(comparison) };
  }
}
