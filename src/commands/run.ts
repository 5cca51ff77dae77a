import { fstatSync } from "node:fs";
import { Command, Option } from "clipanion";
import { BridgeError, usageError } from "../base/errors.ts";
import { type CommandOptions, run } from "../run/run.ts";
import type { Context } from "../transport/context.ts";
import { isTerminal, stdinIsNull } from "../ui/descriptors.ts";
import type { Outcome } from "../ui/reporter.ts";
import { durationOption } from "./option-values.ts";
import { TargetCommand } from "./target-command.ts";

/** In `run apt install -y nginx`, the `-y` would be taken out of the command and answer our own question. */
function refuseInterrupted(words: string[]): void {
  if (`${process.argv.join("\0")}\0`.includes(`\0${words.join("\0")}\0`)) return;
  throw usageError(
    "An option stands between the command's words, where it could be the command's or ours.",
    "Put the whole command in quotes, or after `--`.",
  );
}

/** `run apt install nginx -y` reads as if apt got the `-y`. A command in quotes leaves no such doubt. */
function hasTrailingYes(words: string[]): boolean {
  const [, after = ""] = `${process.argv.join("\0")}\0`.split(`\0${words.join("\0")}\0`);
  return after.split("\0").includes("-y") && (words.length > 1 || !/\s/.test(words[0] ?? ""));
}

export class RunCommand extends TargetCommand {
  static override paths = [["run"]];
  static override usage = Command.Usage({
    category: "Run things",
    description: "Run a command in remote_path, and exit with its code",
    details:
      "The gate judges COMMAND first, and asks about one that deletes or is otherwise dangerous. With `releases` it runs in `current`. Starting a job deletes the output of jobs that ended over 7 days ago, or before the last 50.",
    examples: [
      ["Run the tests", "$0 run 'npm test'"],
      ["Give up after five minutes", "$0 run --timeout 5m 'npm run build'"],
      ["Leave it running as a job", "$0 run --detach 'npm run build'"],
      ["Keep a virtualenv for later calls", "$0 run --shell py '. venv/bin/activate'"],
      ["See what it would change", "$0 run --rehearse 'npm update'"],
      ["Use an interactive program", "$0 run --tty htop"],
    ],
  });

  timeout = Option.String("--timeout", { description: "Stop the command after this long (default: no limit)" });
  cwd = Option.String("--cwd", { description: "The folder to run in, under remote_path or absolute" });
  detach = Option.Boolean("--detach", false, { description: "Leave it running as a job, and print the job's id" });
  shell = Option.String("--shell", { description: "Keep the folder and variables under this name" });
  fresh = Option.Boolean("--fresh", false, { description: "Make the named shell forget them first" });
  tty = Option.Boolean("--tty", false, { description: "Give the command a terminal" });
  rehearse = Option.Boolean("--rehearse", false, {
    description: "Run it in a sandbox on the server, and show what would change",
  });
  network = Option.Boolean("--network", false, { description: "Let the rehearsal use the network, after a yes" });
  words = Option.Rest({ name: "command", required: 1 });

  private options: CommandOptions = {};

  protected override acceptsGroup(): boolean {
    return !this.tty;
  }

  protected override perform(): Promise<Outcome | undefined> {
    const { cwd, shell, fresh } = this;
    this.options = { cwd, shell, fresh, timeoutSeconds: durationOption("--timeout", this.timeout) };
    refuseInterrupted(this.words);
    if (this.yes && hasTrailingYes(this.words)) {
      const message =
        "-y answers remote-bridge's questions, and is not passed on. For that, put the command in quotes.";
      this.caller.emit({ type: "note", message });
    }
    if (fresh && shell === undefined) throw usageError("--fresh needs --shell.", "Name the shell to start afresh.");
    if (this.network && !this.rehearse)
      throw usageError("--network needs --rehearse.", "Add it, or leave --network out.");
    if (this.rehearse && (this.tty || this.detach || shell !== undefined)) {
      throw usageError("--rehearse does not go with --tty, --detach or --shell.", "Leave one of them out.");
    }
    if (this.tty && (this.detach || this.json)) {
      throw usageError(`--tty does not go with ${this.detach ? "--detach" : "--json"}.`, "Leave one of them out.");
    }
    if (this.tty && !isTerminal(0)) {
      throw usageError("--tty needs a terminal on stdin.", "Run it on a terminal, or leave --tty out.");
    }
    return super.perform();
  }

  protected performOn(context: Context): Promise<Outcome> {
    const command = this.words.join(" ");
    if (this.detach) return this.startJob(context, command);
    return this.tty ? this.runOnTerminal(context, command) : this.runAttached(context, command);
  }

  private async runAttached(context: Context, command: string): Promise<Outcome> {
    const kept = this.json ? new (await import("../run/kept-output.ts")).KeptOutput() : undefined;
    const caller = kept ? { ...context.caller, output: kept.output } : context.caller;
    const hasInput = !this.isGroup && !stdinIsNull();
    try {
      if (this.rehearse) {
        const { rehearseCommand } = await import("../rehearse/rehearse.ts");
        const { rehearsalOutcome } = await import("../ui/rehearsal-text.ts");
        const rehearsal = await rehearseCommand({ ...context, caller }, command, {
          ...this.options,
          network: this.network,
        });
        const { fields, text } = rehearsalOutcome(rehearsal, context.caller);
        return { fields: { ...fields, ...kept?.fields }, text };
      }
      await run({ ...context, caller }, command, {
        ...this.options,
        input: hasInput ? () => process.stdin : undefined,
      });
    } catch (error) {
      if (!kept || !(error instanceof BridgeError)) throw error;
      // A copy, since an interruption is one error that all hosts of a group share.
      const fields = { exit_code: null, ...error.fields, ...kept.fields };
      throw new BridgeError(error.message, { code: error.code, hint: error.hint, exitCode: error.exitCode, fields });
    }
    return { fields: { exit_code: 0, ...kept?.fields } };
  }

  private async startJob(context: Context, command: string): Promise<Outcome> {
    const { startJob } = await import("../jobs/start.ts");
    const { id } = await startJob(context, command, this.options);
    const where = this.target === undefined ? "" : ` -t ${context.target.name}`;
    const piped = fstatSync(0).isFIFO() || fstatSync(0).isFile();
    const input = piped ? "\nIts input comes from `jobs send`, not from this stdin." : "";
    const message = `Started a job. Follow it with: remote-bridge jobs logs -f ${id}${where}${input}`;
    context.caller.emit({ type: "note", message });
    return { fields: { job: id }, text: id };
  }

  private async runOnTerminal(context: Context, command: string): Promise<Outcome> {
    const { runOnTerminal } = await import("../run/tty.ts");
    const { rawTerminal } = await import("../ui/raw-terminal.ts");
    await runOnTerminal(context, command, this.options, rawTerminal());
    return { fields: { exit_code: 0 } };
  }
}
