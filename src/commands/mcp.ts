import { Command } from "clipanion";
import { isTerminal } from "../ui/descriptors.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class McpCommand extends BridgeCommand {
  static override paths = [["mcp"]];
  static override usage = Command.Usage({
    category: "Agents",
    description: "Serve the tools to an AI agent over MCP (stdio)",
    examples: [
      ["Serve the project that the client has open", "$0 mcp"],
      ["Serve one project, wherever the client starts it", "$0 mcp --config ~/shop/remotebridge.yaml"],
    ],
  });

  protected async perform(): Promise<undefined> {
    if (this.yes) this.reporter.emit({ type: "warning", message: "--yes does not count over MCP: a human is asked." });
    if (isTerminal(0)) {
      const message = "Waiting for an MCP client on stdin. To set one up, run `remote-bridge mcp install`.";
      this.reporter.emit({ type: "note", message });
    }
    const { serve } = await import("../mcp/serve.ts");
    await serve({ config: this.config, target: this.target });
  }
}
