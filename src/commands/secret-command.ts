import { Option } from "clipanion";
import { selectTargets } from "../config/select.ts";
import { BridgeCommand } from "./bridge-command.ts";

/** A command on one kind of secret, for a target or each of a group's. It connects to nothing. */
export abstract class SecretCommand extends BridgeCommand {
  kind = Option.String({ name: "sudo|password|passphrase" });

  protected async accounts(): Promise<string[]> {
    const { accountOf } = await import("../transport/account.ts");
    const accounts = new Set<string>();
    for (const target of selectTargets(this.loadProject(), this.target).targets) {
      accounts.add(await accountOf(target, this.caller));
    }
    return [...accounts];
  }
}
