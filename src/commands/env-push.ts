import { Command, Option } from "clipanion";
import type { LocalEnv } from "../env/local-file.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class EnvPushCommand extends TargetCommand {
  static override paths = [["env", "push"]];
  static override usage = Command.Usage({
    category: "Secrets",
    description: "Give the server's .env the values of a local file",
    details: "It shows which names change, and asks. The file is .env unless you name one.",
    examples: [
      ["Push production's settings", "$0 env push .env.production -t production"],
      ["Only see which names differ", "$0 env push .env.production --dry-run"],
    ],
  });

  file = Option.String({ name: "file", required: false });
  prune = Option.Boolean("--prune", false, { description: "Also remove the names that only the server has" });
  dryRun = Option.Boolean("--dry-run", false, { description: "Show which names would change, and change nothing" });

  /** Read once for a whole group. */
  private local: LocalEnv | undefined;

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected override async perform(): Promise<Outcome | undefined> {
    const { readLocalEnv } = await import("../env/local-file.ts");
    this.local = readLocalEnv(this.file ?? ".env");
    const { strayLines } = this.local;
    const message = `These lines are not NAME=value, and set nothing: ${strayLines.slice(0, 20).join(", ")}.`;
    if (strayLines.length > 0) this.caller.emit({ type: "warning", message });
    return super.perform();
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { pushEnv } = await import("../env/env.ts");
    const { envOutcome } = await import("../ui/env-text.ts");
    const change = await pushEnv(context, this.local as LocalEnv, { prune: this.prune, dryRun: this.dryRun });
    return envOutcome(change, `${change.path} has these values already.`, this.dryRun);
  }
}
