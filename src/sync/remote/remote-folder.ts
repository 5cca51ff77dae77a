import { messageOf } from "../../base/errors.ts";
import { lines, sh } from "../../base/shell.ts";
import type { Context } from "../../transport/context.ts";
import { authorAt } from "../local/author.ts";
import { LocalFiles } from "../local/files.ts";
import { type Amendment, Cache } from "../store/cache/cache.ts";
import type { CachedState, KnownState, SharedState } from "../store/known-state.ts";
import { parseLedger } from "../store/ledger/format.ts";
import { advanced, emptyLedger, type Ledger, type LedgerRecord } from "../store/ledger/ledger.ts";
import type { Author } from "../store/ledger/provenance.ts";
import { serverFailure } from "./failure.ts";
import { absenceScript } from "./scripts/checks.ts";
import { appendScript, SHOW_LEDGER_SIGNATURE, summaryScript, sweepScript } from "./scripts/ledger-script.ts";
import { STILL_LOCKED } from "./scripts/lock.ts";
import { DIGEST } from "./scripts/shell.ts";
import { GZIP } from "./scripts/words.ts";
import { SyncSession, type SyncSessionOptions } from "./session.ts";

export interface RemoteFolderOptions extends SyncSessionOptions {
  /** Starts from nothing that this machine remembers. */
  ignoreCache?: boolean | undefined;
}

/** A project's folder on a server: a session there, and what we know of it. */
export class RemoteFolder {
  known: KnownState;
  readonly cached: CachedState | undefined;
  readonly local: LocalFiles;
  /** The server's handshake still describes it: nothing has been tried there since. */
  private handshakeIsCurrent = true;
  /** The stored ledger is missing or unreadable, so the next write must start a new one. */
  needsRewrite = false;
  /** Set by a sync. See `CachedState`. */
  rulesKey: string | undefined;
  shared: SharedState | undefined;
  /** Whether the server still has the `shared` paths that it had. It is asked at once, so that nothing waits for it. */
  readonly hasShared: Promise<boolean>;
  private ownAuthor: Author | undefined;
  private readonly cache: Cache;
  /** What leads from `cached` to `known`, while that is known. */
  private amendments: Amendment[] | undefined = [];
  private saved: KnownState | undefined;
  private digest: string | undefined;
  private changed = false;
  private isInvalid = false;

  constructor(
    readonly context: Context,
    /** A deploy replaces one that was lost. */
    public session: SyncSession,
    readonly options: RemoteFolderOptions,
  ) {
    this.cache = new Cache(context);
    this.cached = options.ignoreCache ? undefined : this.cache.load();
    this.rulesKey = this.cached?.rulesKey;
    this.shared = this.cached?.shared;
    const present = options.lockFor === undefined ? undefined : this.shared?.present;
    this.hasShared = present?.length
      ? session.ask(absenceScript(present)).then(
          (absent) => absent.length === 0,
          () => false,
        )
      : Promise.resolve(true);
    this.known = this.cached ?? {
      ledger: emptyLedger(false),
      ledgerSignature: "",
      root: "",
      signatures: new Map(),
      racy: new Set(),
    };
    this.local = new LocalFiles(context.project.root, this.cache, this.cached, context.caller.signal);
  }

  get author(): Author {
    this.ownAuthor ??= authorAt(this.context.project.root);
    return this.ownAuthor;
  }

  /** Whether another sync may have ended after this one began, so that a scan made meanwhile could be older than it. */
  async wasOvertaken(): Promise<boolean> {
    const { waited, ledgerSignature } = await this.session.handshake;
    return waited || (ledgerSignature !== "" && ledgerSignature !== this.cached?.ledgerSignature);
  }

  /** Whether the server is exactly as this machine left it. */
  async isIntact(): Promise<boolean> {
    const { ledgerSignature, digest } = await this.session.handshake;
    if (!this.handshakeIsCurrent || ledgerSignature !== this.cached?.ledgerSignature) return false;
    this.digest ??= this.options.deferDriftCheck ? (await this.session.ask(DIGEST)).toString("latin1", 0, 64) : digest;
    return this.digest === this.cached.digest;
  }

  /** The server's ledger, which is fetched unless it is the one that we have. */
  async ledger(): Promise<Ledger> {
    const { ledgerSignature, empty } = await this.session.handshake;
    if (
      this.isInvalid ||
      (this.handshakeIsCurrent && ledgerSignature !== "" && ledgerSignature !== this.known.ledgerSignature)
    ) {
      const script = sh`${SHOW_LEDGER_SIGNATURE}; printf '\0'; [ ! -f "$store/ledger" ] || ${GZIP} -1 <"$store/ledger"`;
      const reply = await this.session.ask(script);
      const split = reply.indexOf(0);
      const text =
        split + 1 < reply.length ? Buffer.from(Bun.gunzipSync(new Uint8Array(reply.subarray(split + 1)))) : "";
      this.adopt(parseLedger(text.toString()), reply.toString("utf8", 0, split).trimEnd(), empty);
    } else if (this.handshakeIsCurrent && ledgerSignature === "") {
      this.adopt(undefined, "", empty);
    }
    return this.known.ledger;
  }

  /** True only where it is certain that there is nothing in `remote_path`. */
  async isEmpty(): Promise<boolean> {
    return (await this.session.handshake).empty && this.handshakeIsCurrent;
  }

  /** After anything was tried on the server, or it was seen to have moved: from now on it must be asked anew. */
  expireHandshake(): void {
    this.handshakeIsCurrent = false;
  }

  /** After a write whose outcome is not known. */
  invalidate(): void {
    this.isInvalid = true;
    this.handshakeIsCurrent = false;
  }

  /** After a write that the server confirmed. Without an `amendment`, anything may differ from the state before. */
  update(known: KnownState, amendment?: Amendment): void {
    this.amendments = amendment && this.amendments && [...this.amendments, amendment];
    this.known = known;
    this.changed = true;
    this.isInvalid = false;
    this.handshakeIsCurrent = false;
    this.needsRewrite = false;
  }

  /** Adds a record to `ledger`, which is the server's by the time the request runs. Gives a wait for the outcome. */
  record(ledger: Ledger, record: LedgerRecord, options?: { chained: boolean }): () => Promise<void> {
    const next = advanced(ledger, [record]);
    const script = lines(STILL_LOCKED, appendScript([record]), summaryScript(next), sh`look_last "$store/ledger"`);
    const pendingReply = this.session.send(sh`(set -e; ${script})`, options);
    // Nobody needs to wait for this.
    this.session.send(sweepScript(ledger, next), { chained: true });
    return async () => {
      const { status, stdout, stderr } = await pendingReply();
      if (status !== "0") throw serverFailure(this.context.target, stderr);
      this.update(
        { ...this.known, ledger: next, ledgerSignature: stdout.toString().trimEnd() },
        { records: [record], paths: [] },
      );
    };
  }

  /** Failing to remember costs the next sync time, and is no reason to fail this one. */
  saveCache(): void {
    const { cache, local, known, amendments, rulesKey, shared } = this;
    const { learnedPaths } = local;
    if (this.isInvalid || this.needsRewrite || known.ledgerSignature === "" || known === this.saved) return;
    this.saved = known;
    const isSame = rulesKey === this.cached?.rulesKey && shared === this.cached?.shared;
    if (!this.changed && learnedPaths.length === 0 && isSame) return;
    const amendment = amendments && {
      records: amendments.flatMap(({ records }) => records),
      paths: [...learnedPaths, ...amendments.flatMap(({ paths }) => paths)],
    };
    try {
      cache.save({ ...known, rulesKey, shared }, (path, version) => local.stampFor(path, version), amendment);
      if (local.freshChunks.size > 0) cache.saveChunks(local.freshChunks, known.ledger);
    } catch (error) {
      const message = `The next sync will be slower, as this one could not be remembered: ${messageOf(error)}`;
      this.context.caller.emit({ type: "warning", message });
    }
  }

  /** A signature says what a path holds whoever wrote the ledger, so it carries over where the versions agree. */
  private adopt(stored: Ledger | undefined, ledgerSignature: string, empty: boolean): void {
    const ledger = stored ?? emptyLedger(empty);
    const { files } = this.known.ledger;
    const signatures = new Map(
      [...this.known.signatures].filter(([path]) => files.get(path) === ledger.files.get(path)),
    );
    this.known = { ...this.known, ledger, ledgerSignature, signatures };
    this.amendments = undefined;
    this.needsRewrite = !stored;
    this.isInvalid = false;
  }
}

/** Runs `work` in a session. Only one that holds the lock adds to what this machine remembers. */
export async function withRemoteFolder<T>(
  context: Context,
  options: RemoteFolderOptions,
  work: (remote: RemoteFolder) => Promise<T>,
): Promise<T> {
  const session = await SyncSession.open(context, options);
  let remote: RemoteFolder | undefined;
  try {
    // The script must be on its way before the disk is read, so that both ends work at once.
    await new Promise(setImmediate);
    remote = new RemoteFolder(context, session, options);
    const result = await work(remote);
    remote.session.leave();
    return result;
  } finally {
    const closed = (remote?.session ?? session).close();
    if (options.lockFor !== undefined) remote?.saveCache();
    await closed;
  }
}
