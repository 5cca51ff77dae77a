import { Command } from "clipanion";
import { promptFor } from "../apply/prompt.ts";
import { escapeLines } from "../base/text.ts";
import { findTargets } from "../config/select.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class PromptCommand extends BridgeCommand {
  static override paths = [["prompt"]];
  static override usage = Command.Usage({
    category: "Apply answers",
    description: "Print instructions for a model that cannot edit files",
    details:
      "They ask for the form that `apply` reads best, and say what the config knows of the target. No server is reached.",
    examples: [["Save them, to paste into a chat", "$0 prompt > instructions.txt"]],
  });

  protected async perform(): Promise<Outcome> {
    const prompt = promptFor(findTargets(this, { isOptional: true }).targets);
    return { fields: { prompt }, text: escapeLines(prompt) };
  }
}
