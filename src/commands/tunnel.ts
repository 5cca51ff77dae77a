import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import { TargetCommand } from "./target-command.ts";

export class TunnelCommand extends TargetCommand {
  static override paths = [["tunnel"]];
  static override usage = Command.Usage({
    category: "Run things",
    description: "Forward ports to or from the server, on loopback",
    details:
      "A FORWARD is LOCAL_PORT:HOST:PORT, with HOST as the server sees it. LOCAL_PORT:PORT and PORT alone mean the server itself. It runs until Ctrl-C.",
    examples: [
      ["Open the app at http://127.0.0.1:8080", "$0 tunnel 8080:localhost:3000"],
      ["The same port here and there, and a database", "$0 tunnel 3000 5433:db:5432"],
      ["Let the server reach this machine's port 3000 as its own 9000", "$0 tunnel --reverse 9000:localhost:3000"],
      ["Reach all that the server can, through a SOCKS proxy", "$0 tunnel --socks 1080"],
    ],
  });

  forwards = Option.Rest({ name: "local_port:host:port" });
  reverse = Option.Array("--reverse", [], {
    description: "Lead a port of the server to this machine, as REMOTE_PORT:HOST:PORT",
  });
  socks = Option.Array("--socks", [], { description: "Serve SOCKS 4 and 5 on this local port" });

  protected async performOn(context: Context): Promise<undefined> {
    const [{ describeTunnels, parseTunnels }, { tunnel }] = await Promise.all([
      import("../tunnel/forwards.ts"),
      import("../tunnel/tunnel.ts"),
    ]);
    await tunnel(context, parseTunnels(this), (tunnels) => {
      const text = describeTunnels(tunnels).map((line) => `Forwarding ${line} on ${context.target.name}.`);
      this.reporter.result({ fields: { ...tunnels }, text: text.join("\n") });
      context.caller.emit({ type: "note", message: "Press Ctrl-C to stop." });
    });
    return undefined;
  }
}
