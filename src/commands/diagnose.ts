import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { countOption } from "./option-values.ts";
import { TargetCommand } from "./target-command.ts";

export class DiagnoseCommand extends TargetCommand {
  static override paths = [["diagnose"]];
  static override usage = Command.Usage({
    category: "Look at servers",
    description: "Name the likely causes of a failure",
    examples: [
      ["Find out why production is down", "$0 diagnose -t production"],
      ["Look further back", "$0 diagnose -n 500"],
    ],
  });

  lines = Option.String("-n,--lines", "40", { description: "How many lines of each log to look at (default: 40)" });

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { diagnose, formatDiagnosis } = await import("../inspect/diagnose/diagnose.ts");
    const diagnosis = await diagnose(context, countOption("--lines", this.lines));
    return { fields: { ...diagnosis }, text: formatDiagnosis(diagnosis) };
  }
}
