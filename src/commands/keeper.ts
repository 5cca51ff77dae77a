import { Option } from "clipanion";
import { BUILD } from "../base/version.ts";
import { BridgeCommand } from "./bridge-command.ts";

/** The connection keeper, which other commands start. */
export class KeeperCommand extends BridgeCommand {
  static override paths = [["internal-keeper"]];

  socket = Option.String();
  build = Option.String();
  idleSeconds = Option.String("--idle-seconds", "600");

  protected async perform(): Promise<undefined> {
    // The binary was replaced while the caller ran. The caller then connects by itself.
    if (this.build !== BUILD) return;
    const { runKeeper } = await import("../transport/keeper/server.ts");
    await runKeeper(this.socket, Number(this.idleSeconds) * 1000, this.caller.signal);
  }
}
