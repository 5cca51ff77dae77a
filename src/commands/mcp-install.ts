import { Command, Option } from "clipanion";
import { ClientSetupCommand } from "./client-setup-command.ts";

export class McpInstallCommand extends ClientSetupCommand {
  static override paths = [["mcp", "install"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Add the MCP server to your AI tools' settings",
    examples: [
      ["Set up every client found on this machine", "$0 mcp install"],
      ["Set up two clients, for this project only", "$0 mcp install --project cursor claude-code"],
      ["Tie a client to one project", "$0 mcp install claude-desktop --config remotebridge.yaml"],
    ],
  });

  override hosts = Option.String("--hosts", {
    description: "Have the server offer these hosts of ssh_config, read-only",
  });

  protected readonly direction = "install";
}
