import { asExpected, type BridgeError, EXIT, interruptedError } from "../base/errors.ts";
import type { Target } from "../config/types.ts";
import { isOutage } from "../remote/outage.ts";
import { countFiles } from "../sync/local/entry.ts";
import type { Context } from "../transport/context.ts";
import { ConfigChanges } from "./config-change.ts";
import { FollowUp } from "./follow-up.ts";
import { Observer } from "./observer.ts";
import { prepareSender, type Sender } from "./sender.ts";
import type { Snapshot } from "./snapshot.ts";
import type { WatchOptions, WatchState } from "./types.ts";

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 10_000;

/** What vim, Emacs, JetBrains, GNOME, Kate and Chromium keep beside an open file. */
const EDITOR_FILES = ".*.sw[a-px] *~ .#* \\#*# *___jb_???___ .goutputstream-* *.kate-swp *.crswap".split(" ");

function withoutEditorFiles(target: Target): Target {
  return { ...target, exclude: [...EDITOR_FILES, ...target.exclude], passedOver: EDITOR_FILES };
}

/** Repeating a refused login would only get the user banned, and a refused question has had its answer. */
function mayPassWithTime(error: BridgeError): boolean {
  return isOutage(error) || error.exitCode === EXIT.failed;
}

class Watch {
  private readonly observer: Observer;
  private readonly config: ConfigChanges;
  private readonly followUp: FollowUp | undefined;
  /** The project as it was at the last attempt that need not be repeated. */
  private handled: Snapshot | undefined;
  private trouble: { message: string; retryMs: number | undefined } | undefined;
  private readonly warned = new Set<string>();
  private hasStarted = false;
  private files = 0;

  constructor(
    private readonly context: Context,
    private readonly options: WatchOptions,
  ) {
    this.observer = new Observer(context, options.intervalSeconds);
    this.config = new ConfigChanges(context);
    this.followUp = options.run === undefined ? undefined : new FollowUp(context, options.run, options.report);
  }

  async keepInStep(): Promise<never> {
    for (let send = await this.prepare(); ; ) {
      await this.attempt(send).catch((error) => this.noteFailure(error));
      this.hasStarted = true;
      this.show(this.trouble ? "behind" : "idle");
      await this.observer.wait(this.trouble?.retryMs);
      const settings = await this.config.check();
      if (!settings) continue;
      Object.assign(this.context, { project: settings.project, target: withoutEditorFiles(settings.target) });
      this.handled = undefined;
      send = await this.prepare();
    }
  }

  async close(): Promise<void> {
    this.observer.close();
    await this.followUp?.ended();
  }

  /** With releases, only a deploy changes what is live. */
  private get deploys(): boolean {
    return this.options.deploy === true || this.context.target.releases !== undefined;
  }

  private async prepare(): Promise<Sender> {
    await this.followUp?.prepare();
    return prepareSender(this.context, this.deploys);
  }

  private async attempt(send: Sender): Promise<void> {
    const known = this.handled;
    // A scan that fails leaves nothing known, so that the next one is sent.
    this.handled = undefined;
    const snapshot = await this.observer.look(known);
    this.handled = snapshot ?? known;
    if (!snapshot) return;
    const { tree } = snapshot;
    this.files = countFiles(tree.entries);
    for (const message of tree.warnings.filter((each) => !this.warned.has(each))) {
      this.warned.add(message);
      this.context.caller.emit({ type: "warning", message });
    }
    if (this.trouble?.retryMs === undefined) this.trouble = undefined;
    if (!this.trouble) this.show("sending");
    const started = performance.now();
    const sent = await send({ ...tree, warnings: [] });
    this.trouble = undefined;
    const { sent: written, removed } = sent.event === "sync" ? sent.result : sent.result.sync;
    if (known && sent.event === "sync" && written.length + removed.length === 0) return;
    this.options.report({ ...sent, ms: Math.round(performance.now() - started) });
    this.followUp?.request();
  }

  private noteFailure(thrown: unknown): void {
    this.context.caller.signal.throwIfAborted();
    const error = asExpected(thrown);
    // A deploy that failed by itself would fail again, and restart the service each time: it waits for a save.
    const isBadDeploy = this.deploys && this.handled !== undefined && error?.exitCode === EXIT.failed;
    // What fails at the very start is a mistake in the set-up.
    if (!error || (!this.hasStarted && !isBadDeploy)) throw thrown;
    if (error.message !== this.trouble?.message) {
      this.options.report({ event: this.deploys ? "deploy" : "sync", error });
    }
    const retries = !isBadDeploy && mayPassWithTime(error);
    const retryMs = Math.min((this.trouble?.retryMs ?? FIRST_RETRY_MS / 2) * 2, LONGEST_RETRY_MS);
    this.trouble = { message: error.message, retryMs: retries ? retryMs : undefined };
    if (retries) this.handled = undefined;
  }

  private show(phase: WatchState["phase"]): void {
    const { intervalSeconds } = this.observer;
    const willRetry = this.trouble?.retryMs !== undefined;
    this.options.showState({ phase, files: this.files, intervalSeconds, willRetry });
  }
}

/** Syncs now, and again on every change, until the caller's signal ends it. */
export async function watch(context: Context, options: WatchOptions): Promise<never> {
  const ending = new AbortController();
  const signal = AbortSignal.any([context.caller.signal, ending.signal]);
  const target = withoutEditorFiles(context.target);
  const session = new Watch({ ...context, target, caller: { ...context.caller, signal } }, options);
  try {
    return await session.keepInStep();
  } finally {
    ending.abort(interruptedError());
    await session.close();
  }
}
