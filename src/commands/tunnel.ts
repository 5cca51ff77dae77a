import { Command, Option } from "clipanion";
import type { Context } from "../transport/context.ts";
import { TargetCommand } from "./target-command.ts";

export class TunnelCommand extends TargetCommand {
  static override paths = [["tunnel"]];
  static override usage = Command.Usage({
    category: "Run things",
    description: "Forward a local port through the server",
    examples: [
      ["Open the app at http://127.0.0.1:8080", "$0 tunnel 8080:localhost:3000"],
      ["The same port here and there, and a database", "$0 tunnel 3000 5433:db:5432"],
    ],
  });

  forwards = Option.Rest({ name: "local_port:host:port", required: 1 });

  protected async performOn(context: Context): Promise<undefined> {
    const { describeForward, parseForward, tunnel } = await import("../tunnel/tunnel.ts");
    await tunnel(context, this.forwards.map(parseForward), (forwards) => {
      const text = forwards.map((forward) => `Forwarding ${describeForward(forward)} on ${context.target.name}.`);
      this.reporter.result({ fields: { forwards }, text: text.join("\n") });
      context.caller.emit({ type: "note", message: "Press Ctrl-C to stop." });
    });
    return undefined;
  }
}
