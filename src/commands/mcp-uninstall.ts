import { Command } from "clipanion";
import { ClientSetupCommand } from "./client-setup-command.ts";

export class McpUninstallCommand extends ClientSetupCommand {
  static override paths = [["mcp", "uninstall"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Take the MCP server out of those settings",
    examples: [
      ["Remove it from every client", "$0 mcp uninstall"],
      ["Remove it from one", "$0 mcp uninstall cursor"],
    ],
  });

  protected readonly direction = "uninstall";
}
