import type { Caller, OutputStream } from "../base/caller.ts";
import { BridgeError } from "../base/errors.ts";
import { lines } from "../base/shell.ts";
import type { Target } from "../config/types.ts";
import { commandScript, enterFolder, enterProject } from "../remote/command-script.ts";
import { falseStartError, falseStartIn } from "../remote/false-start.ts";
import { admit, attend, type CommandOptions, type Running, type RunOptions } from "../run/run.ts";
import { auditCommand, type Permit } from "../safety/permits.ts";
import { withPassword } from "../sudo/served.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { SentinelScanner } from "../transport/pool/sentinels.ts";
import { auditStart } from "./audit.ts";
import { type Job, jobError, NO_SUCH_JOB, parseReport, visitJob } from "./job.ts";
import { attachedScript, detachedScript, type Launch } from "./runner.ts";

/**
 * `cursor` is where `readJobLogs` goes on from the output that the caller has been given. The log may order the two
 * streams otherwise, so if both were being written at that very moment, a few bytes can be repeated or missed.
 */
export type AttachedOutcome = { finished: true; exitCode: number } | { finished: false; job: Job; cursor: number };

/** As for a plain command, this lets `exec > >(tee log)` finish. */
const LINGER_MS = 100;

/** Nobody may stop a job on a read-only target, so there it has to end by itself. */
const READONLY_LIMIT_SECONDS = 3600;

function launchOf(target: Target, permit: Permit, placed: RunOptions, input: boolean): Launch {
  return {
    id: crypto.randomUUID().slice(0, 8),
    request: { command: permit.command, cwd: placed.cwd, input },
    script: commandScript(target, permit, placed),
    limitSeconds: placed.timeoutSeconds || (target.mode === "readonly" ? READONLY_LIMIT_SECONDS : undefined),
  };
}

/** Gate, audit, and start a command that outlives the connection. */
export async function startJob(context: Context, command: string, options: CommandOptions = {}): Promise<Job> {
  const { target } = context;
  const { permit, placed } = await admit(context, command, options);
  const launch = launchOf(target, permit, placed, true);
  const folderExists = lines(enterProject(target), placed.cwd !== undefined && enterFolder(target, placed.cwd));
  let job: Job | undefined;
  await auditCommand(context, permit, async () => {
    const { stdout, stderr } = await capture(
      withPassword(context, permit),
      detachedScript(target, launch, folderExists),
    );
    job = parseReport(stdout.toString().trimEnd());
    if (job) return 0;
    const why = falseStartIn(stderr);
    throw why ? falseStartError(why, target, placed.cwd) : jobError("start the job", stderr);
  });
  return auditStart(context, job as Job);
}

/** Gives a stream's output without the sentinel that `attachedScript` puts behind it. */
async function* withoutSentinel(
  stream: AsyncIterable<Buffer>,
  token: string,
  onSentinel: () => void,
): AsyncGenerator<Buffer> {
  const pieces: Buffer[] = [];
  const scanner = new SentinelScanner(token, (data) => pieces.push(data), onSentinel);
  for await (const chunk of stream) {
    scanner.push(chunk);
    yield* pieces.splice(0);
  }
  scanner.release();
  yield* pieces;
}

async function findJob(context: Context, id: string): Promise<Job | undefined> {
  try {
    return (await visitJob(context, id)).job;
  } catch (error) {
    if (error instanceof BridgeError && error.code === NO_SUCH_JOB) return undefined;
    throw error;
  }
}

/**
 * As `run` with stdin closed, but a command that still runs when `letGo` aborts goes on as a job. One that ends sooner
 * leaves no job. A failing command is not thrown: see `commandFailure`.
 */
export async function runOrLetGo(
  context: Context,
  command: string,
  { letGo, ...options }: CommandOptions & { letGo: AbortSignal },
): Promise<AttachedOutcome> {
  const { target, caller } = context;
  const { permit, placed } = await admit(context, command, options);
  // While we are attached, our own timer should come before the server's: it knows why the command ended.
  const timeoutSeconds = placed.timeoutSeconds && placed.timeoutSeconds + 1;
  const launch = launchOf(target, permit, { ...placed, timeoutSeconds }, false);
  const token = crypto.randomUUID();
  const start = async (signal: AbortSignal): Promise<Running> => {
    const remote = await withPassword(context, permit).transport.exec(attachedScript(target, launch, token), {
      signal,
    });
    const say = (word: string): void => void remote.stdin.write(`${word}\n`);
    if (letGo.aborted) say("release");
    else letGo.addEventListener("abort", () => say("release"));
    const unmarked = (stream: OutputStream): AsyncIterable<Buffer> =>
      withoutSentinel(remote[stream], token, () => setTimeout(say, LINGER_MS, stream));
    return { exited: remote.exited, stdout: unmarked("stdout"), stderr: unmarked("stderr") };
  };
  let cursor = 0;
  const output: Caller["output"] = (stream, chunk) => {
    cursor += chunk.length;
    return caller.output(stream, chunk);
  };
  let job: Job | undefined;
  const exitCode = await auditCommand(context, permit, async () => {
    const code = await attend({ ...context, caller: { ...caller, output } }, placed, start);
    // The command may have ended while our word was on its way.
    if (letGo.aborted && code === 0) job = await findJob(context, launch.id);
    return code;
  });
  return job ? { finished: false, job: auditStart(context, job), cursor } : { finished: true, exitCode };
}
