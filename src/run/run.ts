import type { Readable } from "node:stream";
import type { Caller, OutputStream } from "../base/caller.ts";
import { BridgeError, EXIT, usageError } from "../base/errors.ts";
import { FOR_WAITING_BASH, lines, type Script } from "../base/shell.ts";
import { after } from "../base/waiting.ts";
import { commandScript, type Placement } from "../remote/command-script.ts";
import { FalseStartWatch } from "../remote/false-start.ts";
import { isOutage } from "../remote/outage.ts";
import { writeRecord } from "../safety/audit.ts";
import { auditCommand, authorize, type Permit } from "../safety/permits.ts";
import { prepareSudo } from "../sudo/prepare.ts";
import { withPassword } from "../sudo/served.ts";
import type { Context } from "../transport/context.ts";
import { deviceRefusal } from "../transport/errors.ts";
import { pipeAll } from "../transport/pipe.ts";
import type { RemoteProcess } from "../transport/transport.ts";
import { withOutcomeFile } from "./outcome-file.ts";
import type { Turn } from "./turn.ts";

export interface RunOptions extends Placement {
  timeoutSeconds?: number | undefined;
  /** Called once the human has been asked, so that a terminal is never read by two at once. */
  input?: (() => Readable) | undefined;
  /** Puts shell text of our own around the command's. */
  wrap?: ((script: Script) => Script) | undefined;
  /** Makes the command outlast a lost connection, after which its exit code is fetched. */
  outlastsCut?: boolean | undefined;
  /** Goes with `outlastsCut`. A command that is sent early has no stdin, and no time limit. */
  turn?: Turn | undefined;
}

/** What a user or a model may ask of a command, however it is run. */
export interface CommandOptions extends Pick<RunOptions, "cwd" | "timeoutSeconds"> {
  /** The named shell whose folder and variables the command starts with, and leaves changed. */
  shell?: string | undefined;
  /** Makes that shell forget all that it remembers first. */
  fresh?: boolean | undefined;
}

export type Running = Pick<RemoteProcess, "exited"> & Record<OutputStream, AsyncIterable<Uint8Array>>;

/** Hands a process's output to the caller as it comes, and gives its exit code. */
export async function relay(remote: Running, caller: Pick<Caller, "output">): Promise<number> {
  const pump = async (stream: OutputStream): Promise<void> => {
    for await (const chunk of remote[stream]) await caller.output(stream, chunk);
  };
  const [exitCode] = await Promise.all([remote.exited, pump("stdout"), pump("stderr")]);
  return exitCode;
}

function timeoutError(seconds: number): BridgeError {
  return new BridgeError(`The command timed out after ${seconds} s, and was stopped.`, {
    code: "timed_out",
    hint: "Allow it more time, or run it as a detached job.",
    exitCode: EXIT.timedOut,
  });
}

/** Sees a command through: its output, its time limit (which leaves out connecting), and a start that failed. */
export async function attend(
  context: Context,
  { timeoutSeconds: seconds, cwd }: RunOptions,
  start: (signal: AbortSignal) => Promise<Running>,
): Promise<number> {
  const { caller, target } = context;
  const deadline = new AbortController();
  const remote = await start(seconds ? AbortSignal.any([caller.signal, deadline.signal]) : caller.signal);
  const timer = seconds ? after(seconds, () => deadline.abort(timeoutError(seconds))) : undefined;
  const watch = new FalseStartWatch(caller);
  const exitCode = await relay(remote, watch).finally(() => clearTimeout(timer));
  await watch.conclude(exitCode, target, cwd);
  return exitCode;
}

/** `exited`, or if the connection is lost first, the exit code from the outcome file `key`. */
export async function orAfterCut(
  context: Context,
  key: string,
  exited: Promise<number>,
  seconds?: number,
): Promise<number> {
  const started = performance.now();
  try {
    return await exited;
  } catch (error) {
    if (!isOutage(error)) throw error;
  }
  const { outcomeAfterCut } = await import("./after-cut.ts");
  const deadline = new AbortController();
  const spent = (performance.now() - started) / 1000;
  const timer = seconds ? after(Math.max(seconds - spent, 0), () => deadline.abort(timeoutError(seconds))) : undefined;
  return outcomeAfterCut(context, key, deadline.signal).finally(() => clearTimeout(timer));
}

/** Runs a command that has passed the gate, and gives its exit code. */
export async function runPermitted(context: Context, permit: Permit, options: RunOptions = {}): Promise<number> {
  const { turn } = options;
  const plain = commandScript(context.target, permit, options);
  const key = options.outlastsCut ? (turn?.key ?? crypto.randomUUID()) : undefined;
  const wrapped = key ? withOutcomeFile(key, options.wrap?.(plain) ?? plain) : options.wrap?.(plain);
  const script = wrapped ?? lines(FOR_WAITING_BASH, plain);
  const startNow = async (signal: AbortSignal): Promise<RemoteProcess> => {
    const remote = await withPassword(context, permit).transport.exec(script, { signal });
    if (options.input) void pipeAll(options.input(), remote.stdin);
    else remote.stdin.end();
    turn?.onSent();
    return remote;
  };
  let runToItsEnd = (): Promise<number> => attend(context, options, startNow);
  if (turn?.early) {
    const { hadNoRoom, sendEarly } = await import("./turn.ts");
    // It may start before we hear of it, so the audit log gets it first.
    writeRecord(context, { event: "queued", command: permit.command });
    const sent = sendEarly(withPassword(context, permit), script, turn.early, context.caller.signal);
    sent.then(turn.onSent, turn.onSent);
    await turn.early.comes;
    runToItsEnd = () =>
      attend(context, options, () => sent).catch((error) =>
        hadNoRoom(error) ? attend(context, options, startNow) : Promise.reject(error),
      );
  }
  return auditCommand(context, permit, () =>
    key ? orAfterCut(context, key, runToItsEnd(), options.timeoutSeconds) : runToItsEnd(),
  );
}

/** Passes the gate with the very folder and variables that the command will start with, and takes any backup it needs. */
export async function admit(
  context: Context,
  command: string,
  options: CommandOptions & { hasTerminal?: boolean },
  unseenInput = false,
): Promise<{ permit: Permit; placed: RunOptions }> {
  if (command.trim() === "") throw usageError("The command is empty.", "Give a command to run, such as 'npm test'.");
  if (context.target.device) throw deviceRefusal(context.target);
  const { shell: name, timeoutSeconds } = options;
  const shell = name === undefined ? undefined : await (await import("./shells.ts")).openShell(context, name, options);
  const cwd = options.cwd ?? shell?.cwd;
  const permit = await authorize(context, command, { cwd, remembered: shell?.names, unseenInput });
  // On a terminal, sudo asks for itself.
  if (!options.hasTerminal)
    await prepareSudo(context, [{ permit, isApproved: context.caller.human.assumesYes === true }]);
  if (context.target.database) await (await import("../database/automatic.ts")).backUpIfDestroying(context, permit);
  return { permit, placed: { cwd, timeoutSeconds, memory: shell?.memory } };
}

/** Gate, audit, run. A command that fails is thrown, with its exit code, after the logs were fed back. */
export async function run(
  context: Context,
  command: string,
  options: CommandOptions & Pick<RunOptions, "input"> = {},
): Promise<void> {
  const { input } = options;
  const { device } = context.target;
  if (device && options.cwd === undefined && options.shell === undefined) {
    return (await import("../devices/run.ts")).runOnDevice(context, device, command, options.timeoutSeconds);
  }
  const { permit, placed } = await admit(context, command, options, input !== undefined);
  const exitCode = await runPermitted(context, permit, { ...placed, input });
  if (exitCode !== 0) throw await (await import("./failure.ts")).commandFailure(context, command, exitCode);
}
