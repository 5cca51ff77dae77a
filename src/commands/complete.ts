import { type Command, Option } from "clipanion";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

/** What the completion scripts call, with the words typed so far. */
export class CompleteCommand extends BridgeCommand {
  static override paths = [["__complete"]];

  declare context: Command["context"] & { complete(words: string[]): Promise<string[]> };

  words = Option.Rest();

  protected async perform(): Promise<Outcome> {
    const candidates = await this.context.complete(this.words);
    return { fields: { candidates }, text: candidates.join("\n") || undefined };
  }
}
