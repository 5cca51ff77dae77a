import { messageOf } from "../base/errors.ts";
import type { Context } from "../transport/context.ts";
import { lines, sh } from "../transport/shell.ts";
import type { Belief, Remembered } from "./belief.ts";
import { type Amendment, Cache } from "./cache/cache.ts";
import { parseLedger } from "./ledger/format.ts";
import { advanced, emptyLedger, type Ledger, type LedgerRecord } from "./ledger/ledger.ts";
import { LocalFiles } from "./local-files.ts";
import { serverFailure } from "./server/failure.ts";
import { appendScript, SHOW_MARK, summaryScript, sweepScript } from "./server/ledger-script.ts";
import { STILL_LOCKED } from "./server/lock.ts";
import { Session, type SessionOptions } from "./server/session.ts";
import { DIGEST } from "./server/shell.ts";

export interface PlaceOptions extends SessionOptions {
  /** Starts from nothing that this machine remembers. */
  forgetful?: boolean | undefined;
}

/** A project's folder on a server: a session there, and what we believe of it. */
export class Place {
  belief: Belief;
  readonly remembered: Remembered | undefined;
  readonly local: LocalFiles;
  /** The server's greeting still describes it: nothing has been tried there since. */
  pristine = true;
  /** The stored ledger is missing or unreadable, so the next write must start a new one. */
  needsSnapshot = false;
  /** Set by a sync. See `Remembered`. */
  rulesKey: string | undefined;
  private readonly cache: Cache;
  /** What leads from `remembered` to `belief`, while that is known. */
  private amendments: Amendment[] | undefined = [];
  private saved: Belief | undefined;
  private digest: string | undefined;
  private changed = false;
  private doubted = false;

  constructor(
    readonly context: Context,
    readonly session: Session,
    readonly options: PlaceOptions,
  ) {
    this.cache = new Cache(context);
    this.remembered = options.forgetful ? undefined : this.cache.load();
    this.rulesKey = this.remembered?.rulesKey;
    this.belief = this.remembered ?? {
      ledger: emptyLedger(false),
      mark: "",
      root: "",
      signatures: new Map(),
      unsettled: new Set(),
    };
    this.local = new LocalFiles(context.project.root, this.cache, this.remembered, context.caller.signal);
  }

  /** Whether the server is exactly as this machine left it. */
  async isIntact(): Promise<boolean> {
    const { mark, digest } = await this.session.greeting;
    if (!this.pristine || mark !== this.remembered?.mark) return false;
    this.digest ??= this.options.hurried ? (await this.session.ask(DIGEST)).toString("latin1", 0, 64) : digest;
    return this.digest === this.remembered.digest;
  }

  /** The server's ledger, which is fetched unless it is the one that we have. */
  async ledger(): Promise<Ledger> {
    const { mark, empty } = await this.session.greeting;
    if (this.doubted || (this.pristine && mark !== "" && mark !== this.belief.mark)) {
      const script = sh`${SHOW_MARK}; printf '\0'; [ ! -f "$store/ledger" ] || gzip -1 <"$store/ledger"`;
      const reply = await this.session.ask(script);
      const split = reply.indexOf(0);
      const text =
        split + 1 < reply.length ? Buffer.from(Bun.gunzipSync(new Uint8Array(reply.subarray(split + 1)))) : "";
      this.adopt(parseLedger(text.toString()), reply.toString("utf8", 0, split).trimEnd(), empty);
    } else if (this.pristine && mark === "") {
      this.adopt(undefined, "", empty);
    }
    return this.belief.ledger;
  }

  /** After a write whose outcome is not known. */
  doubt(): void {
    this.doubted = true;
    this.pristine = false;
  }

  /** After a write that the server confirmed. Without an `amendment`, anything may differ from the belief before. */
  believe(belief: Belief, amendment?: Amendment): void {
    this.amendments = amendment && this.amendments && [...this.amendments, amendment];
    this.belief = belief;
    this.changed = true;
    this.doubted = false;
    this.pristine = false;
    this.needsSnapshot = false;
  }

  /** Adds a record to `ledger`, which is the server's by the time the request runs. Gives a wait for the outcome. */
  record(ledger: Ledger, record: LedgerRecord, options?: { chained: boolean }): () => Promise<void> {
    const next = advanced(ledger, [record]);
    const script = lines(STILL_LOCKED, appendScript([record]), summaryScript(next), sh`look_last "$store/ledger"`);
    const ticket = this.session.send(sh`(set -e; ${script})`, options);
    // Nobody needs to wait for this.
    this.session.send(sweepScript(ledger, next), { chained: true });
    return async () => {
      const { status, stdout, stderr } = await ticket();
      if (status !== "0") throw serverFailure(this.context.target, stderr);
      this.believe(
        { ...this.belief, ledger: next, mark: stdout.toString().trimEnd() },
        { records: [record], paths: [] },
      );
    };
  }

  /** Failing to remember costs the next sync time, and is no reason to fail this one. */
  remember(): void {
    const { cache, local, belief, amendments, rulesKey } = this;
    const { learnedPaths } = local;
    if (this.doubted || this.needsSnapshot || belief.mark === "" || belief === this.saved) return;
    this.saved = belief;
    if (!this.changed && learnedPaths.length === 0 && rulesKey === this.remembered?.rulesKey) return;
    const amendment = amendments && {
      records: amendments.flatMap(({ records }) => records),
      paths: [...learnedPaths, ...amendments.flatMap(({ paths }) => paths)],
    };
    try {
      cache.save({ ...belief, rulesKey }, (path, version) => local.stampFor(path, version), amendment);
      if (local.freshChunks.size > 0) cache.saveChunks(local.freshChunks, belief.ledger);
    } catch (error) {
      const message = `The next sync will be slower, as this one could not be remembered: ${messageOf(error)}`;
      this.context.caller.emit({ type: "warning", message });
    }
  }

  /** A signature says what a path holds whoever wrote the ledger, so it carries over where the versions agree. */
  private adopt(stored: Ledger | undefined, mark: string, empty: boolean): void {
    const ledger = stored ?? emptyLedger(empty);
    const { files } = this.belief.ledger;
    const signatures = new Map(
      [...this.belief.signatures].filter(([path]) => files.get(path) === ledger.files.get(path)),
    );
    this.belief = { ...this.belief, ledger, mark, signatures };
    this.amendments = undefined;
    this.needsSnapshot = !stored;
    this.doubted = false;
  }
}

/** Runs `work` in a session. Only one that holds the lock adds to what this machine remembers. */
export async function withPlace<T>(
  context: Context,
  options: PlaceOptions,
  work: (place: Place) => Promise<T>,
): Promise<T> {
  const session = await Session.open(context, options);
  let place: Place | undefined;
  try {
    // The script must be on its way before the disk is read, so that both ends work at once.
    await new Promise(setImmediate);
    place = new Place(context, session, options);
    const result = await work(place);
    session.leave();
    return result;
  } finally {
    const closed = session.close();
    if (options.lockFor !== undefined) place?.remember();
    await closed;
  }
}
