import { Command } from "clipanion";
import { selectTargets } from "../config/select.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class SecretListCommand extends BridgeCommand {
  static override paths = [["secret", "list"]];
  static override usage = Command.Usage({
    category: "Secrets",
    description: "List the stored secrets, without their values",
    examples: [
      ["All on this machine", "$0 secret list"],
      ["Those of one target", "$0 secret list -t production"],
    ],
  });

  protected async perform(): Promise<Outcome> {
    const { formatRows } = await import("../inspect/rows.ts");
    const { describeSource } = await import("../secrets/references.ts");
    const { listSecrets } = await import("../secrets/store.ts");
    const { accountOf } = await import("../transport/account.ts");
    const targets = this.target === undefined ? [] : selectTargets(this.loadProject(), this.target).targets;
    const accounts = await Promise.all(targets.map((target) => accountOf(target, this.caller)));
    const secrets = listSecrets().filter(({ account }) => this.target === undefined || accounts.includes(account));
    const rows = secrets.map((secret) => [secret.kind, secret.account, describeSource(secret)]);
    const text = rows.length > 0 ? formatRows([["KIND", "ACCOUNT", "FROM"], ...rows]) : "No secret is stored.";
    return { fields: { secrets }, text };
  }
}
