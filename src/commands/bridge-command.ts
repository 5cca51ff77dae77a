import { Command, Option } from "clipanion";
import type { Caller } from "../base/caller.ts";
import { loadProject } from "../config/load.ts";
import type { Project } from "../config/types.ts";
import { terminalHuman } from "../ui/human.ts";
import { interruptSignal } from "../ui/interrupt.ts";
import { type Outcome, Reporter } from "../ui/reporter.ts";

/** The options and plumbing that all commands share. Load an operation inside `perform`, to keep start-up short. */
export abstract class BridgeCommand extends Command {
  target = Option.String("-t,--target", {
    description: "The target or group (default: default_target, else staging, else the only target)",
  });
  config = Option.String("--config", {
    description: "The config (default: remotebridge.yaml, here or in a folder above)",
  });
  json = Option.Boolean("--json", false, { description: "Print the result as JSON" });
  yes = Option.Boolean("-y,--yes", false, { description: "Answer yes to questions, those about deleting too" });
  verbose = Option.Boolean("--verbose", false, { description: "Say what happens, and why" });

  protected readonly source: Caller["source"] = "cli";
  private ownReporter: Reporter | undefined;
  private ownCaller: Caller | undefined;

  /** Gives the result, or nothing when it was reported along the way. A failure is thrown. */
  protected abstract perform(): Promise<Outcome | undefined>;

  get reporter(): Reporter {
    this.ownReporter ??= new Reporter({ json: this.json, verbose: this.verbose });
    return this.ownReporter;
  }

  protected get caller(): Caller {
    if (this.ownCaller) return this.ownCaller;
    const signal = interruptSignal();
    this.ownCaller = {
      source: this.source,
      signal,
      human: terminalHuman(this.reporter, signal, this.yes),
      emit: (event) => this.reporter.emit(event),
      output: (stream, chunk) => this.reporter.output(stream, chunk),
    };
    return this.ownCaller;
  }

  protected loadProject(): Project {
    return loadProject({ config: this.config });
  }

  async execute(): Promise<void> {
    const outcome = await this.perform().finally(() => this.reporter.finish());
    if (outcome) this.reporter.result(outcome);
  }
}
