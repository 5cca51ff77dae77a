import { Readable, Writable } from "node:stream";
import { BridgeError } from "../../base/errors.ts";
import type { Script } from "../../base/shell.ts";
import { ignore } from "../../base/waiting.ts";
import { connectionLost } from "../errors.ts";
import type { Connection } from "./connection.ts";
import type { SentProcess, SessionProcess } from "./session.ts";
import { EXIT_WITHDRAWN } from "./supervisor.ts";

/** More than a channel's window, so more than a dead connection takes. */
const MOST_KEPT_BYTES = 4 * 1024 * 1024;

/** Ways to the same server that avoid the first connection. */
export interface Elsewhere {
  /** Resolves once one is connected. `signal` ends the attempt. */
  connect(signal: AbortSignal): Promise<unknown>;
  exec(script: Script): Promise<SessionProcess>;
}

function hasCode(error: unknown, code: string): boolean {
  return error instanceof BridgeError && error.code === code;
}

/** True only with the server's proof that the script has not started, and now never will. */
async function isWithdrawn(first: SentProcess, connection: Connection, elsewhere: Elsewhere): Promise<boolean> {
  const { liveness, server } = connection;
  const settled = new AbortController();
  void first.answered.then(() => settled.abort());
  first.exited.catch((error: unknown) => hasCode(error, "connection_lost") || settled.abort());
  const news = Promise.race([first.answered, first.exited]);
  for (let isConnected = false; !isConnected; ) {
    await liveness?.until(() => liveness.isInDoubt, news);
    if (settled.signal.aborted) return false;
    try {
      await elsewhere.connect(settled.signal);
      isConnected = true;
    } catch (error) {
      if (!hasCode(error, "connect_failed") || !connection.alive) return false;
      await Bun.sleep(1000);
    }
  }
  if (settled.signal.aborted) return false;
  const proof = elsewhere.exec(first.withdrawal()).then(({ stdin, stdout, stderr, exited }) => {
    stdin.end();
    for (const output of [stdout, stderr]) output.resume();
    return exited;
  });
  if ((await proof.catch(ignore)) === 0) return true;
  // The shell may have stood down, with only the proof missing.
  if ((await first.exited) === EXIT_WITHDRAWN) throw connectionLost(server);
  return false;
}

/** An output that can change its source. It ends once `exited` has settled and the last source has ended. */
function relayed(exited: Promise<unknown>, first: Readable): { stream: Readable; from(source: Readable): void } {
  let current = first;
  const stream = new Readable({ read: () => void current.resume() }).on("close", () => current.destroy());
  const from = (source: Readable): void => {
    current = source;
    const end = (): unknown => source === current && stream.push(null);
    source.on("data", (chunk) => stream.push(chunk) || source.pause()).on("end", () => exited.then(end, end));
  };
  from(first);
  return { stream, from };
}

/**
 * A connection can be dead before its keepalives show it. When nothing at all answers a script, the shell that waits
 * for it is withdrawn through another connection, and the script is sent there with its input so far.
 */
export function withResend(
  script: Script,
  first: SentProcess,
  connection: Connection,
  elsewhere: Elsewhere,
): SessionProcess {
  let current: SessionProcess = first;
  let kept: Buffer[] | undefined = [];
  let keptBytes = 0;
  let isInputOver = false;
  void first.answered.then(() => {
    if (current === first) kept = undefined;
  });
  const stdin = new Writable({
    write(chunk: Buffer, _encoding, done): void {
      keptBytes += chunk.length;
      if (keptBytes > MOST_KEPT_BYTES) kept = undefined;
      kept?.push(Buffer.from(chunk));
      // A channel that has closed takes any amount, so until the outcome is known nothing more is accepted.
      current.stdin.write(chunk, () => (kept && first.isOver() ? void decided.then(() => done()) : done()));
    },
    final(done): void {
      isInputOver = true;
      current.stdin.end();
      done();
    },
  });
  const resend = async (): Promise<void> => {
    const input = kept;
    if (!(await isWithdrawn(first, connection, elsewhere))) return;
    first.abandon();
    if (keptBytes > MOST_KEPT_BYTES || input !== kept) throw connectionLost(connection.server);
    current = await elsewhere.exec(script);
    for (const chunk of input ?? []) current.stdin.write(chunk);
    if (isInputOver) current.stdin.end();
    stdout.from(current.stdout);
    stderr.from(current.stderr);
  };
  const outcome = resend().finally(() => {
    kept = undefined;
  });
  const decided = outcome.catch(ignore);
  const exited = outcome.then(() => current.exited);
  exited.catch(ignore);
  const [stdout, stderr] = [relayed(exited, first.stdout), relayed(exited, first.stderr)];
  return { stdin, stdout: stdout.stream, stderr: stderr.stream, exited, resize: ignore };
}
