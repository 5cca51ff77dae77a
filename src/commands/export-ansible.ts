import { Command, Option } from "clipanion";
import { escapeControls } from "../base/text.ts";
import { selectTargets } from "../config/select.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";
import { countOption, sinceOption } from "./option-values.ts";

export class ExportAnsibleCommand extends BridgeCommand {
  static override paths = [["export", "ansible"]];
  static override usage = Command.Usage({
    category: "Fleets",
    description: "Write the project's files, an inventory and a playbook that deploys them",
    details: "It writes over an earlier export in that folder. The gate does not apply when Ansible runs the playbook.",
    examples: [
      ["Hand a group to Ansible", "$0 export ansible ../shop-ansible -t web"],
      ["Repeat the last hour's fix on all hosts", "$0 export ansible ../fix -t web --from-audit 1h"],
    ],
  });

  batch = Option.String("--batch", "1", { description: "How many hosts the playbook takes at a time (default: 1)" });
  since = Option.String("--from-audit", {
    description: "Instead, repeat the changing commands since this time or date",
  });
  folder = Option.String({ name: "folder" });

  protected async perform(): Promise<Outcome> {
    const { exportAnsible } = await import("../ansible/export.ts");
    const project = this.loadProject();
    const options = {
      folder: this.folder,
      batch: countOption("--batch", this.batch, 1),
      since: sinceOption("--from-audit", this.since),
    };
    const { folder, warnings } = await exportAnsible(project, selectTargets(project, this.target).targets, options);
    for (const message of warnings) this.caller.emit({ type: "warning", message });
    const text = `Wrote ${folder}. Read it, and run there: ansible-playbook -i inventory.yml playbook.yml`;
    return { fields: { folder, warnings }, text: escapeControls(text) };
  }
}
