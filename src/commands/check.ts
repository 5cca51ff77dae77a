import { Command, Option } from "clipanion";
import { BridgeError, EXIT, usageError } from "../base/errors.ts";
import { loadProjectIfAny } from "../config/load.ts";
import { patternWarnings } from "../config/patterns.ts";
import { selectTargets } from "../config/select.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class CheckCommand extends BridgeCommand {
  static override paths = [["check"]];
  static override usage = Command.Usage({
    category: "Safety",
    description: "Show the gate's verdict on a command, and run nothing",
    details:
      "The verdict is allow, confirm, not_allowed or blocked, and the exit code is 77 for any but allow. " +
      "A group gets the strictest verdict of its targets. Without a config, only the built-in rules apply.",
    examples: [
      ["See whether a command would need a yes", "$0 check 'npm ci && rm -r dist'"],
      ["Try production's rules", "$0 check -t production 'journalctl -u shop'"],
    ],
  });

  cwd = Option.String("--cwd", { description: "The folder that the command would start in" });
  words = Option.Rest({ name: "command", required: 1 });

  protected async perform(): Promise<Outcome> {
    const command = this.words.join(" ");
    if (command.trim() === "") throw usageError("The command is empty.", "For example: remote-bridge check 'npm ci'");
    const project = this.target === undefined ? loadProjectIfAny({ config: this.config }) : this.loadProject();
    const { judgeOnAll } = await import("../safety/gate.ts");
    const { verdictText } = await import("../ui/safety-text.ts");
    const targets = project ? selectTargets(project, this.target).targets : [];
    for (const message of new Set(patternWarnings(targets.flatMap(({ blockedPatterns }) => blockedPatterns)))) {
      this.reporter.emit({ type: "warning", message });
    }
    const judgement = judgeOnAll(command, targets, { cwd: this.cwd });
    const outcome = { fields: { ...judgement }, text: verdictText(judgement) };
    if (judgement.verdict === "allow") return outcome;
    if (!this.json) this.reporter.result(outcome);
    const { hintFor } = await import("../safety/refusal.ts");
    const asks = judgement.verdict === "confirm";
    throw new BridgeError(asks ? "The command would need a yes." : "The command would be refused.", {
      code: asks ? "not_confirmed" : judgement.verdict,
      hint: asks ? "`run` asks on the terminal, or takes --yes." : hintFor(judgement, "cli"),
      exitCode: EXIT.refused,
      fields: outcome.fields,
    });
  }
}
