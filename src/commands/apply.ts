import { Command, Option } from "clipanion";
import { apply } from "../apply/apply.ts";
import { emptyReport } from "../apply/report.ts";
import { BridgeError, usageError } from "../base/errors.ts";
import { readAnswer } from "../ui/answer-input.ts";
import { deliveryText, planText, summaryText, warningsOf } from "../ui/answer-text.ts";
import { stdoutColors } from "../ui/colors.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

export class ApplyCommand extends BridgeCommand {
  static override paths = [["apply"]];
  static override usage = Command.Usage({
    category: "Apply answers",
    description: "Write an AI answer's files, sync them and run its commands",
    details:
      "Reads FILE, or else stdin: whole files, SEARCH/REPLACE blocks, diffs, Codex patches and shell blocks, in Markdown or in a tool's JSON output. Every edit is worked out and every command is judged before anything changes. The project is synced even if the answer has no edits, as after an agent that edits by itself. A target with `releases` is deployed.\n\nIt deletes the files that the answer deletes, and `undo` brings those back here. On the server it deletes what `deploy` would.",
    examples: [
      ["Deploy what an agent changed", "opencode run --format json 'add a health route' | $0 apply --deploy"],
      ["See what an answer would do", "$0 apply answer.md --dry-run"],
      ["Try the previous answer again", "$0 apply --last"],
    ],
  });

  dryRun = Option.Boolean("--dry-run", false, { description: "Show the plan and a diff, and change nothing" });
  local = Option.Boolean("--local", false, { description: "Only write the files here" });
  noRun = Option.Boolean("--no-run", false, { description: "Write and sync the files, but run no command" });
  last = Option.Boolean("--last", false, { description: "Apply the previous answer again" });
  deploy = Option.Boolean("--deploy", false, {
    description: "Then deploy: restart, check health, and roll back on failure",
  });
  force = Option.Boolean("--force", false, {
    description: "Write a block that looks like a fragment as the whole file",
  });
  rehearse = Option.Boolean("--rehearse", false, {
    description: "Try it in a sandbox on the server, and change nothing",
  });
  network = Option.Boolean("--network", false, { description: "Let the rehearsal use the network, after a yes" });
  file = Option.String({ name: "file", required: false });

  protected override readonly source = "apply";

  protected async perform(): Promise<Outcome> {
    if (this.last && this.file !== undefined) {
      throw usageError("--last and a file both name an answer.", "Give one or the other.");
    }
    if (this.deploy && this.local)
      throw usageError("--local stays off the server, so it cannot --deploy.", "Give one or the other.");
    if (this.network && !this.rehearse)
      throw usageError("--network needs --rehearse.", "Add it, or leave --network out.");
    if (this.rehearse && (this.deploy || this.local || this.dryRun)) {
      throw usageError("--rehearse does not go with --deploy, --local or --dry-run.", "Leave one of them out.");
    }
    // Before the first use of `caller`, which catches Ctrl-C, and so must not be there during a blocking read.
    const answer = this.last ? undefined : this.givenAnswer();
    const { caller } = this;
    const isOffline = this.dryRun || this.local;
    const { plan, report, targets, rehearsal } = await apply(answer, this, caller, (planned) => {
      for (const message of warningsOf(planned.plan)) caller.emit({ type: "warning", message });
      const message = isOffline ? "" : planText(planned.report);
      if (message) caller.emit({ type: "note", message });
    });
    const fields = { ...report, dry_run: this.dryRun };
    if (rehearsal) return (await import("../ui/rehearsal-text.ts")).rehearsalOutcome(rehearsal, caller, fields);
    if (!isOffline) {
      caller.emit({ type: "note", message: deliveryText(report, targets) });
      return { fields };
    }
    const diff = this.dryRun && !this.json && (await import("../ui/answer-diff.ts")).diffText(plan.files, stdoutColors);
    return { fields, text: [planText(report), diff, summaryText(report, this.dryRun)].filter(Boolean).join("\n\n") };
  }

  /** A failure has the report's fields too. */
  private givenAnswer(): Buffer {
    try {
      return readAnswer(this.file);
    } catch (error) {
      if (error instanceof BridgeError) Object.assign(error.fields, emptyReport());
      throw error;
    }
  }
}
