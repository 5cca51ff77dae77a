import { BridgeError } from "../base/errors.ts";
import { type Script, sh } from "../base/shell.ts";
import { ignore } from "../base/waiting.ts";
import type { Context } from "../transport/context.ts";
import { NO_ROOM } from "../transport/errors.ts";
import type { RemoteProcess } from "../transport/transport.ts";
import { MAKE_OUTCOMES, outcomeFile, wakeFile } from "./outcome-file.ts";

/** A script's place in a sequence, of which each part has a channel of its own. */
export interface Turn {
  /** Names its outcome file. */
  key: string;
  /** Set where it is sent before the part that it follows has ended. */
  early?: Early | undefined;
  /** Called once it is on its way, so that later parts get their channels after it. */
  onSent(): void;
}

export interface Early {
  /** The key of the part that it follows. */
  after: string;
  /** Resolves once that part is known here to have succeeded. Rejects if this one is not to run. */
  comes: Promise<void>;
}

/**
 * Ends with 0 once the part before has succeeded. The client's word on stdin decides that, and the end of stdin means
 * no. The outcome file and the FIFO only bring the same news a round trip sooner, so nothing hangs where they fail.
 */
function awaitScript(after: string): Script {
  return sh`${MAKE_OUTCOMES}
mkfifo ${wakeFile(after)} || { read -r word; exit; }
exec 3<>${wakeFile(after)} 4<&0
{ read -r word; echo "\${word:-stop}" >&3; } <&4 >/dev/null &
until { read -r code; read -r code; } <${outcomeFile(after)} && [ "$code" = 0 ]; do
  read -r word <&3
  case $word in go) exit 0 ;; stop) exit 1 ;; esac
done`;
}

/** Sends a script that waits on the server for its turn. It has no stdin, since that carries the client's word. */
export async function sendEarly(
  { transport }: Pick<Context, "transport">,
  script: Script,
  { after, comes }: Early,
  signal: AbortSignal,
): Promise<RemoteProcess> {
  const waiting = sh`(${awaitScript(after)}) 2>/dev/null || exit 1
exec </dev/null
${script}`;
  const remote = await transport.exec(waiting, { signal, onlyIfRoom: true });
  remote.exited.catch(ignore);
  comes.then(
    () => remote.stdin.end("go\n"),
    () => remote.stdin.end(),
  );
  return remote;
}

/** The server had no channel to spare, so the script was not sent. */
export function hadNoRoom(error: unknown): boolean {
  return error instanceof BridgeError && error.code === NO_ROOM;
}
