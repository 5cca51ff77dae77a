import type { Caller, OutputStream } from "../base/caller.ts";
import { BridgeError } from "../base/errors.ts";
import type { Target } from "../config/types.ts";
import { FALSE_STARTS, type FalseStart } from "./command-script.ts";

const LONGEST_NOTICE = 100;
const SUDO_ASKS = "a terminal is required to read the password";
const SUDO_ADVICE =
  "remote-bridge: sudo got no password. One from `remote-bridge secret set sudo` goes to the config's steps, and to commands that the user approves.\n";

export function falseStartIn(stderr: string): FalseStart | undefined {
  return (Object.keys(FALSE_STARTS) as FalseStart[]).find((why) => stderr.endsWith(FALSE_STARTS[why]));
}

export function falseStartError(code: FalseStart, target: Target, cwd: string | undefined): BridgeError {
  const [cause, hint] = {
    bad_remote_path: [
      `Could not enter ${target.remotePath}`,
      "Check remote_path in the config, and that the user may create and enter it.",
    ],
    setup_failed: ["`setup` failed", "Fix `setup` in the config, or end it with `|| true` if it may fail."],
    bad_cwd: [
      `Could not enter the folder ${cwd}`,
      "Give a working folder (--cwd) that exists: absolute, or under remote_path.",
    ],
  }[code] as [string, string];
  return new BridgeError(`${cause} on ${target.name}, so the command was not run.`, { code, hint });
}

/** Passes output on, but turns a script's notice that it gave up before its command into an error. */
export class FalseStartWatch {
  private held: FalseStart | undefined;
  private sudoAsked = false;

  constructor(private readonly caller: Pick<Caller, "output">) {}

  async output(stream: OutputStream, chunk: Uint8Array): Promise<void> {
    if (stream === "stdout") return this.caller.output(stream, chunk);
    await this.release();
    this.sudoAsked ||= Buffer.from(chunk.subarray(-1000)).includes(SUDO_ASKS);
    this.held = falseStartIn(Buffer.from(chunk.subarray(-LONGEST_NOTICE)).toString("latin1"));
    const rest = this.held ? chunk.subarray(0, -FALSE_STARTS[this.held].length) : chunk;
    if (rest.length > 0) await this.caller.output(stream, rest);
  }

  async conclude(exitCode: number, target: Target, cwd: string | undefined): Promise<void> {
    if (this.held && exitCode === 1) throw falseStartError(this.held, target, cwd);
    await this.release();
    if (this.sudoAsked && exitCode !== 0) await this.caller.output("stderr", Buffer.from(SUDO_ADVICE));
  }

  /** It was the command's own output after all. */
  private async release(): Promise<void> {
    if (this.held) await this.caller.output("stderr", Buffer.from(FALSE_STARTS[this.held]));
    this.held = undefined;
  }
}
