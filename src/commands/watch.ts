import { Command, Option } from "clipanion";
import { usageError } from "../base/errors.ts";
import type { Group } from "../groups/group.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import type { WatchRequest } from "../ui/watching.ts";
import { durationOption } from "./option-values.ts";
import { TargetCommand } from "./target-command.ts";

export class WatchCommand extends TargetCommand {
  static override paths = [["watch"]];
  static override usage = Command.Usage({
    category: "Send files",
    description: "Sync on every save, until Ctrl-C",
    details:
      "It deletes from the server the files that an earlier sync sent and that are gone here, and asks first if they are many. A target with `releases` is deployed on each change.",
    examples: [
      ["Run the tests on the server after each save", "$0 watch --run 'npm test'"],
      ["Poll a network drive, and deploy each change", "$0 watch -i 2 --deploy"],
    ],
  });

  interval = Option.String("-i,--interval", { description: "Poll every so many seconds (default: use file events)" });
  deploy = Option.Boolean("--deploy", false, { description: "Deploy each change" });
  run = Option.String("--run", { description: "A command to run after each sync" });

  protected override acceptsGroup(): boolean {
    return true;
  }

  private request(): WatchRequest {
    const { deploy, run, reporter } = this;
    const intervalSeconds = durationOption("--interval", this.interval);
    if (intervalSeconds === 0) throw usageError("--interval must be more than 0.", "Leave it out to use file events.");
    if (run?.trim() === "") throw usageError("--run has no command.", "For example: --run 'npm test'");
    return { intervalSeconds, deploy, run, reporter };
  }

  protected override async performOnGroup(group: Group): Promise<Outcome | undefined> {
    return (await import("../ui/watching.ts")).watchGroup(group, this.request());
  }

  protected async performOn(context: Context): Promise<never> {
    return (await import("../ui/watching.ts")).watchTarget(context, this.request());
  }
}
