import { Option } from "clipanion";
import type { LookOptions } from "../terminal/look.ts";
import type { Snapshot } from "../terminal/protocol.ts";
import type { Outcome } from "../ui/reporter.ts";
import { countOption, durationOption } from "./option-values.ts";
import { TargetCommand } from "./target-command.ts";

/** A command that waits on a terminal, and prints its screen. */
export abstract class TerminalCommand extends TargetCommand {
  waitFor = Option.String("--wait-for", { description: "Wait until new output matches this regular expression" });
  quiet = Option.String("--quiet", {
    description: "Wait for the prompt, or this long a silence (default for send: 1s)",
  });
  timeout = Option.String("--timeout", { description: "Wait at most this long (default: 30s)" });
  lines = Option.String("-n,--lines", {
    description: "Show the last so many lines, scrollback included (default: the screen)",
  });
  history = Option.Boolean("--history", false, { description: "Also show who typed what" });
  name = Option.String({ name: "name" });

  protected get lookOptions(): LookOptions {
    return {
      waitFor: this.waitFor,
      quietSeconds: durationOption("--quiet", this.quiet),
      timeoutSeconds: durationOption("--timeout", this.timeout),
      lines: this.lines === undefined ? undefined : countOption("--lines", this.lines, 1),
    };
  }

  /** The screen is shown also when the wait has failed. */
  protected async outcomeOf(snapshot: Snapshot): Promise<Outcome> {
    const { failureOf } = await import("../terminal/look.ts");
    const { snapshotText } = await import("../ui/terminal-text.ts");
    const fields = { ...snapshot, history: this.history ? snapshot.history : undefined };
    const outcome = { fields, text: snapshotText(snapshot, this.history) };
    const failure = failureOf(snapshot, this.waitFor);
    if (!failure) return outcome;
    if (!this.json) this.reporter.result(outcome);
    Object.assign(failure.fields, fields);
    throw failure;
  }
}
