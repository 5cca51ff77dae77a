import { BridgeError } from "../base/errors.ts";
import { lines, type Script, sh } from "../base/shell.ts";
import { ignore } from "../base/waiting.ts";
import type { Context } from "../transport/context.ts";
import { NO_ROOM } from "../transport/errors.ts";
import type { RemoteProcess } from "../transport/transport.ts";
import { MAKE_OUTCOMES, outcomeFile, waiterFile } from "./outcome-file.ts";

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

/** After this long the client may be gone with no sign of it, and nobody would check a restart or take it back. */
const TRUSTED_SECONDS = 5;

/**
 * Goes on once the part before has succeeded. The client's word on stdin decides that, and the end of stdin means no.
 * The outcome file and the signal only bring the same news a round trip sooner, so nothing hangs where they fail.
 */
function awaitScript(after: string): Script {
  return sh`trap rb_woken=1 URG
rb_clock() { read -r rb_now rb_word </proc/uptime || rb_now=$(date +%s); rb_now=\${rb_now%.*}; }
rb_is_due() {
  { read -r rb_word; read -r rb_word; } <${outcomeFile(after)} && [ "$rb_word" = 0 ] &&
    rb_clock && [ $((rb_now - rb_sent)) -lt ${TRUSTED_SECONDS} ]
}
{
  rb_clock; rb_sent=$rb_now
  ${MAKE_OUTCOMES}; echo $$ >${waiterFile(after)}
  until rb_is_due; do
    rb_woken=; read -r rb_word && break
    [ -n "$rb_woken" ] || exit 1
  done
} 2>/dev/null
trap - URG; exec </dev/null`;
}

/** Sends a script that waits on the server for its turn. It has no stdin, since that carries the client's word. */
export async function sendEarly(
  { transport }: Pick<Context, "transport">,
  script: Script,
  { after, comes }: Early,
  signal: AbortSignal,
): Promise<RemoteProcess> {
  const remote = await transport.exec(lines(awaitScript(after), script), { signal, isEarly: true });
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
