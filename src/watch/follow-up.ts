import { asExpected } from "../base/errors.ts";
import { commandFailure } from "../run/failure.ts";
import { runPermitted } from "../run/run.ts";
import { authorize, type Permit } from "../safety/permits.ts";
import { prepareSudo } from "../sudo/prepare.ts";
import type { Context } from "../transport/context.ts";
import type { WatchOptions } from "./types.ts";

/** The command of `--run`. Saves keep arriving while it runs, and earn one more run when it has ended. */
export class FollowUp {
  private permit: Permit | undefined;
  private isDue = false;
  private running: Promise<void> | undefined;

  constructor(
    private readonly context: Context,
    private readonly command: string,
    private readonly report: WatchOptions["report"],
  ) {}

  /** Passes the gate, for all runs until the config changes. */
  async prepare(): Promise<void> {
    this.permit = undefined;
    const permit = await authorize(this.context, this.command);
    await prepareSudo(this.context, [{ permit, isApproved: this.context.caller.human.assumesYes === true }]);
    this.permit = permit;
  }

  request(): void {
    this.isDue = true;
    this.running ??= this.runWhileDue().finally(() => {
      this.running = undefined;
    });
  }

  /** Waits for a run that the context's signal has stopped. */
  async ended(): Promise<void> {
    await this.running;
  }

  private async runWhileDue(): Promise<void> {
    const { signal } = this.context.caller;
    while (this.isDue && this.permit && !signal.aborted) {
      this.isDue = false;
      try {
        await this.run(this.permit);
      } catch (thrown) {
        const error = asExpected(thrown);
        if (!error) throw thrown;
        if (!signal.aborted) this.report({ event: "run", error });
      }
    }
  }

  private async run(permit: Permit): Promise<void> {
    const { context, command } = this;
    const started = performance.now();
    context.caller.emit({ type: "command", command });
    const exitCode = await runPermitted(context, permit);
    if (exitCode !== 0) throw await commandFailure(context, command, exitCode);
    this.report({ event: "run", command, ms: Math.round(performance.now() - started) });
  }
}
