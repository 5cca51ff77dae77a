import { Command } from "clipanion";
import { ClientSetupCommand } from "./client-setup-command.ts";

export class SkillUninstallCommand extends ClientSetupCommand {
  static override paths = [["skill", "uninstall"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Take that skill out again",
    examples: [["Remove it from every client", "$0 skill uninstall"]],
  });

  protected readonly direction = "uninstall";
  protected override readonly subject = "skill";
}
