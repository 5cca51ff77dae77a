import { Command, Option } from "clipanion";
import { BridgeError } from "../base/errors.ts";
import { escapeControls } from "../base/text.ts";
import type { Outcome } from "../ui/reporter.ts";
import { SecretCommand } from "./secret-command.ts";

export class SecretRemoveCommand extends SecretCommand {
  static override paths = [["secret", "remove"]];
  static override usage = Command.Usage({
    category: "Secrets",
    description: "Remove a stored secret",
    examples: [
      ["Remove a target's sudo password", "$0 secret remove sudo -t production"],
      ["Remove one that no config names any more", "$0 secret remove password --account 'me@old.example.com port 22'"],
    ],
  });

  account = Option.String("--account", { description: "An account as `secret list` shows it, instead of a target" });
  force = Option.Boolean("--force", false, { description: "Forget it even if the keyring cannot delete it" });

  protected async perform(): Promise<Outcome> {
    const { kindOf, removeSecret, SECRET_KINDS } = await import("../secrets/store.ts");
    const kind = kindOf(this.kind);
    const accounts = this.account === undefined ? await this.accounts() : [this.account];
    const removed: string[] = [];
    for (const account of accounts) if (await removeSecret(kind, account, this.force)) removed.push(account);
    if (removed.length === 0) {
      throw new BridgeError(`No ${SECRET_KINDS[kind]} is stored for ${accounts.join(", ")}.`, {
        code: "no_such_secret",
        hint: "`remote-bridge secret list` shows what is.",
      });
    }
    const text = escapeControls(`Removed the ${SECRET_KINDS[kind]} of ${removed.join(", ")}.`);
    return { fields: { removed: removed.map((account) => ({ kind, account })) }, text };
  }
}
