import { Command, Option } from "clipanion";
import { escapeControls, plural } from "../base/text.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class ImportAnsibleCommand extends BridgeCommand {
  static override paths = [["import", "ansible"]];
  static override usage = Command.Usage({
    category: "Fleets",
    description: "Add an Ansible inventory's hosts and groups to the config",
    details: "It copies only how to connect, changes no target that the config has, and needs ansible-inventory.",
    examples: [["Take a fleet over", "$0 import ansible hosts.ini --path /srv/shop"]],
  });

  remotePath = Option.String("--path", { description: "The new targets' remote_path (default: the default target's)" });
  inventory = Option.String({ name: "inventory" });

  protected async perform(): Promise<Outcome> {
    const { importInventory } = await import("../ansible/import.ts");
    const result = await importInventory(this.inventory, this, this.caller);
    for (const message of result.unresolved) this.caller.emit({ type: "warning", message });
    const text = `Added ${plural(result.targets.length, "target")} and ${plural(result.groups.length, "group")} to ${result.path}.`;
    return { fields: { ...result }, text: escapeControls(text) };
  }
}
