import { step as announce } from "../base/caller.ts";
import { BridgeError, EXIT } from "../base/errors.ts";
import type { Ledger } from "../sync/store/ledger/ledger.ts";
import type { Context } from "../transport/context.ts";

/** Puts the later steps on the link behind the request just sent. `ledger` is the server's once that has succeeded. */
export type SendAhead = (ledger: Ledger) => void;

export interface Step {
  /** What the user sees. Bookkeeping has none. */
  name?: string;
  /** A step that can take others along on its round trip calls `sendAhead`, each time that it tries. */
  run(sendAhead: SendAhead | undefined): Promise<void>;
  /** Sends the step now, to run only if all before it succeeds. Gives a wait, which stands in for `run`. */
  queue?: ((ledger: Ledger) => () => Promise<void>) | undefined;
  /**
   * A function gives the step that undoes this one, or nothing if it has changed nothing. With `repeat`, the step is
   * taken back by running it again once the others are undone, as a restart is. With `keep`, it stands.
   */
  takeBack: (() => Promise<Step | undefined>) | "repeat" | "keep";
}

/** The operation failed, rather than being interrupted, refused or cut off. */
export function isFailure(error: unknown): error is BridgeError {
  return error instanceof BridgeError && error.exitCode === EXIT.failed;
}

/**
 * Runs the steps in order, up to the first that fails. They are sent ahead only when all the rest can be, so that no
 * step that needs a word from this end ever finds a later one already running.
 */
export async function runPipeline({ caller }: Pick<Context, "caller">, steps: Step[]): Promise<void> {
  const waits = new Map<Step, (() => Promise<void>) | undefined>();
  for (const [index, step] of steps.entries()) {
    const later = steps.slice(index + 1);
    const sendAhead: SendAhead = (ledger) => {
      for (const each of later) waits.set(each, each.queue?.(ledger));
    };
    const canSendAhead = later.length > 0 && later.every(({ queue }) => queue);
    const run = waits.get(step) ?? ((): Promise<void> => step.run(canSendAhead ? sendAhead : undefined));
    await (step.name === undefined ? run() : announce(caller, step.name, run));
  }
}

/** The pipeline that takes `steps` back: the undoing ones, latest first, and then the repeated. Empty if nothing changed. */
export async function reversalOf(steps: Step[]): Promise<Step[]> {
  const undoing: Step[] = [];
  for (const { takeBack } of steps.toReversed()) {
    const undo = typeof takeBack === "function" ? await takeBack() : undefined;
    if (undo) undoing.push(undo);
  }
  return undoing.length === 0 ? [] : [...undoing, ...steps.filter(({ takeBack }) => takeBack === "repeat")];
}
