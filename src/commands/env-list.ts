import { Command } from "clipanion";
import { escapeControls } from "../base/text.ts";
import type { Context } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { TargetCommand } from "./target-command.ts";

export class EnvListCommand extends TargetCommand {
  static override paths = [["env", "list"]];
  static override usage = Command.Usage({
    category: "Secrets",
    description: "List the names in the server's .env, without their values",
    examples: [["See what production has", "$0 env list -t production"]],
  });

  protected override acceptsGroup(): boolean {
    return true;
  }

  protected async performOn(context: Context): Promise<Outcome> {
    const { listEnv } = await import("../env/env.ts");
    const listing = await listEnv(context);
    const { path, exists, names } = listing;
    const message = exists ? `${path} sets nothing.` : `There is no ${path} yet.`;
    if (names.length === 0) context.caller.emit({ type: "note", message });
    return { fields: listing, text: names.map(escapeControls).join("\n") };
  }
}
