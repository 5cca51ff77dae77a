import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class EnvSetCommand extends TargetCommand {
  static override paths = [["env", "set"]];
  static override usage = Command.Usage({
    category: "Secrets",
    description: "Set one name in the server's .env",
    details: "It reads the value from stdin, less one line ending at its end, or from the terminal.",
    examples: [
      ["Type the value", "$0 env set STRIPE_KEY"],
      ["Take it from a file", "$0 env set TLS_KEY < key.pem"],
    ],
  });

  name = Option.String({ name: "name" });

  /** Read once for a whole group. */
  private value: Promise<string> | undefined;

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { checkName, setEnv } = await import("../env/env.ts");
    const { MOST_ENV_BYTES } = await import("../env/file.ts");
    const { refuseIfReadonly } = await import("../safety/permits.ts");
    const { envOutcome } = await import("../ui/env-text.ts");
    const { readHidden } = await import("../ui/secret-input.ts");
    const name = checkName(this.name);
    refuseIfReadonly(context, "env");
    this.value ??= readHidden(this.caller, `the value of ${name}`, MOST_ENV_BYTES);
    return envOutcome(await setEnv(context, name, await this.value), `${name} has that value already.`);
  }
}
