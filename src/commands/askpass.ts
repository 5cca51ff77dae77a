import { Option } from "clipanion";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

/** What an `ssh` that we started runs as its `SSH_ASKPASS`. */
export class AskpassCommand extends BridgeCommand {
  static override paths = [["internal-askpass"]];

  socket = Option.String();
  /** After `prompt:`, so that a server's text is never read as an option. */
  prompt = Option.String();

  protected async perform(): Promise<Outcome> {
    const { relayPrompt } = await import("../transport/ssh/askpass.ts");
    const text = this.prompt.replace(/^prompt:/, "");
    const answer = await relayPrompt(this.socket, { text, style: process.env.SSH_ASKPASS_PROMPT });
    return { fields: {}, text: answer ?? "" };
  }
}
