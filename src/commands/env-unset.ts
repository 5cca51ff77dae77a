import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class EnvUnsetCommand extends TargetCommand {
  static override paths = [["env", "unset"]];
  static override usage = Command.Usage({
    category: "Secrets",
    description: "Remove one name from the server's .env",
    examples: [["Remove a key that is no longer used", "$0 env unset OLD_KEY"]],
  });

  name = Option.String({ name: "name" });

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { checkName, unsetEnv } = await import("../env/env.ts");
    const { envOutcome } = await import("../ui/env-text.ts");
    const change = await unsetEnv(context, checkName(this.name));
    return envOutcome(change, `${this.name} is not set in ${change.path}.`);
  }
}
