import { Command, Option } from "clipanion";
import { usageError } from "../base/errors.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class CompletionCommand extends BridgeCommand {
  static override paths = [["completion"]];
  static override usage = Command.Usage({
    category: "Set up",
    description: "Print a completion script for bash, zsh or fish",
    examples: [
      ["In ~/.bashrc", 'eval "$($0 completion bash)"'],
      ["In ~/.zshrc, after compinit", 'eval "$($0 completion zsh)"'],
      ["In ~/.config/fish/config.fish", "$0 completion fish | source"],
    ],
  });

  shell = Option.String({ name: "shell" });

  protected async perform(): Promise<Outcome> {
    const script = (await import("../ui/completion-scripts.ts")).COMPLETION_SCRIPTS.get(this.shell);
    if (!script) throw usageError(`There is no completion for "${this.shell}".`, "Name bash, zsh or fish.");
    return { fields: { script }, text: script };
  }
}
