import { Option } from "clipanion";
import { BridgeCommand } from "./bridge-command.ts";

/** The process that holds one shared terminal, which `terminal open` starts. */
export class TerminalHostCommand extends BridgeCommand {
  static override paths = [["internal-terminal"]];

  socket = Option.String();

  protected async perform(): Promise<undefined> {
    await (await import("../terminal/host/serve.ts")).runHost(this.socket, this.caller.signal);
  }
}
