import { Command } from "clipanion";
import { ClientSetupCommand } from "./client-setup-command.ts";

export class SkillInstallCommand extends ClientSetupCommand {
  static override paths = [["skill", "install"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Teach AI tools that run shell commands to use this one",
    examples: [
      ["For every client found on this machine", "$0 skill install"],
      ["For one client, in this project", "$0 skill install --project claude-code"],
    ],
  });

  protected readonly direction = "install";
  protected override readonly subject = "skill";
}
