import { Readable, Writable } from "node:stream";
import type { Script } from "../../base/shell.ts";
import { ignore, unlessAborted, within } from "../../base/waiting.ts";
import { connectionError, connectionLost, lastWords } from "../errors.ts";
import type { RemoteProcess } from "../transport.ts";
import type { Channel, Setback } from "./connection.ts";
import { Output } from "./output.ts";
import { scriptInput } from "./scripts.ts";
import { KILL_GRACE_SECONDS } from "./supervisor.ts";

const READY_SECONDS = 30;
/** Only spent when a background child holds the output open. It lets `exec > >(tee log)` finish. */
const LINGER_MS = 100;
const STOP_MS = (KILL_GRACE_SECONDS + 1.5) * 1000;
const EXIT_KILLED = 137;

/** Ends a process group from outside. False when that could not be tried. */
export type Kill = (group: number) => Promise<boolean>;

/** Where the connection is in this process, the outputs are Node's streams. */
export interface SessionProcess extends RemoteProcess {
  stdout: Readable;
  stderr: Readable;
}

/** A channel that runs one script, under the commands of `scripts.ts`. */
export class ShellSession {
  /** True once nothing more can be run or read here. */
  over = false;
  private readonly ending = Promise.withResolvers<void>();
  /** Resolves when a script has ended here. */
  readonly used = this.ending.promise;
  private readonly stdout: Output;
  private readonly stderr: Output | undefined;
  private readonly outputs: Output[];
  private pendingWrite: (() => void) | undefined;

  constructor(
    private readonly channel: Channel,
    token: string,
    private readonly server: string,
  ) {
    this.stdout = new Output(channel.stdout, token);
    this.stderr = channel.stderr && new Output(channel.stderr, token);
    this.outputs = this.stderr ? [this.stdout, this.stderr] : [this.stdout];
    channel.stdin.on("error", ignore);
    void Promise.race([this.stdout.ended, channel.ended]).then(() => {
      this.over = true;
    });
  }

  get ended(): Channel["ended"] {
    return this.channel.ended;
  }

  /** Waits for the login shell to have started ours. */
  async started(): Promise<"ready" | Setback> {
    const group = await within(READY_SECONDS * 1000, this.stdout.ready);
    if (group !== undefined) return "ready";
    const end = await within(1000, this.channel.ended);
    this.close();
    if (end && end !== "closed") return end;
    const problem = end ? "ended without running our command" : `ran nothing within ${READY_SECONDS} s`;
    throw connectionError(
      "login_unusable",
      `The login shell of ${this.server} ${problem}.${lastWords(this.outputs.map(({ noise }) => noise).join("\n"))}`,
      "The account needs a working shell and `sh`, no forced command, and start-up files that wait for nothing.",
    );
  }

  /** Without a script, the command line held it already. */
  run(script: Script | undefined, signal: AbortSignal | undefined, kill: Kill): SessionProcess {
    if (script) this.channel.stdin.write(scriptInput(script));
    const outcome = this.outcome();
    const exited = (signal ? unlessAborted(outcome, signal) : outcome)
      .catch(async (error: unknown) => {
        if (signal?.aborted) await this.stop(outcome, kill);
        throw error;
      })
      .finally(() => {
        this.close();
        this.ending.resolve();
      });
    exited.catch(ignore);
    return {
      stdin: this.input(),
      stdout: this.stdout.stream,
      stderr: this.stderr?.stream ?? Readable.from([]),
      exited,
      resize: (size) => this.channel.resize(size),
    };
  }

  close(): void {
    this.over = true;
    for (const output of this.outputs) output.finish();
    this.channel.close();
    this.finishWrite();
  }

  private async outcome(): Promise<number> {
    const code = await this.stdout.exit;
    if (code === undefined) {
      // Only a KILL, or the end of the connection, keeps the sentinel from coming.
      if ((await within(STOP_MS, this.channel.ended)) === "closed") return EXIT_KILLED;
      throw connectionLost(this.server);
    }
    await this.stderr?.exit;
    await within(LINGER_MS, Promise.all(this.outputs.map(({ ended }) => ended)));
    return code;
  }

  /** Where `kill` cannot, closing the channel ends the group too, within a second. */
  private async stop(outcome: Promise<number>, kill: Kill): Promise<void> {
    for (const output of this.outputs) output.finish();
    const killed = async (): Promise<void> => {
      const group = await this.stdout.ready;
      if (group && group > 1 && (await kill(group))) await outcome;
    };
    await within(STOP_MS, killed().catch(ignore));
  }

  private input(): Writable {
    return new Writable({
      write: (chunk: Buffer, _encoding, done): void => {
        this.pendingWrite = done;
        if (this.over) this.finishWrite();
        else this.channel.stdin.write(chunk, () => this.finishWrite());
      },
      final: (done): void => {
        if (!this.over) this.channel.stdin.end();
        done();
      },
    });
  }

  /** A channel that closes never answers its last write. */
  private finishWrite(): void {
    const done = this.pendingWrite;
    this.pendingWrite = undefined;
    done?.();
  }
}
