import { BridgeError, errnoOf, messageOf } from "../base/errors.ts";
import { pause } from "../base/pause.ts";
import { sh } from "../base/shell.ts";
import { ignore, unlessAborted } from "../base/waiting.ts";
import { isOutage } from "../remote/outage.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { connectTo, splice } from "../transport/join-streams.ts";
import type { Listener, OwnTransport } from "../transport/transport.ts";
import { describeReverse, type Reverse } from "./forwards.ts";
import type { Listeners } from "./listeners.ts";

const LONGEST_RETRY_MS = 5000;

type OwnContext = Context & { transport: OwnTransport };

/** With `GatewayPorts yes`, sshd listens on every address whatever it was asked, and does not say so. */
async function refuseIfPublic(context: Context, port: number): Promise<void> {
  const hex = port.toString(16).toUpperCase().padStart(4, "0");
  const script = sh`if [ -r /proc/net/tcp ]; then cat /proc/net/tcp /proc/net/tcp6 | grep ${`:${hex} 0*:0000 0A`}
else netstat -an | grep ${`[.:]${port} .*LISTEN`}; fi`;
  const rows = await capture(context, script).then(
    ({ stdout }) => stdout.toString(),
    // An account may be allowed to forward, and to run nothing.
    (error: unknown) => (error instanceof BridgeError && error.code === "login_unusable" ? "" : Promise.reject(error)),
  );
  if (rows === "") {
    const message = `Could not check that port ${port} on the server is bound to loopback. With \`GatewayPorts yes\` it is not.`;
    context.caller.emit({ type: "warning", message });
  } else if (new RegExp(` 0+:${hex} |\\s(\\*|0\\.0\\.0\\.0|::)[.:]${port}\\s`).test(rows)) {
    throw new BridgeError(
      `The server opened port ${port} to every address, and not to loopback alone, so it was closed.`,
      {
        code: "listen_public",
        hint: "In its sshd_config, change `GatewayPorts yes` to `clientspecified` or `no`.",
      },
    );
  }
}

/** After a cut, the server holds the port until it notices, so a refusal is waited out too. */
async function reopen({ caller }: Context, open: () => Promise<Listener>): Promise<Listener> {
  caller.emit({ type: "warning", message: "The connection was lost. Reconnecting." });
  for (let pauseMs = 200, isTold = false; ; pauseMs = Math.min(pauseMs * 2, LONGEST_RETRY_MS)) {
    await pause(pauseMs, caller.signal);
    try {
      const listener = await open();
      caller.emit({ type: "note", message: "Connected again." });
      return listener;
    } catch (error) {
      const isHeld = error instanceof BridgeError && error.code === "listen_failed";
      if (!isHeld && !isOutage(error)) throw error;
      if (isHeld && !isTold)
        caller.emit({ type: "warning", message: `${messageOf(error)} Waiting for it to come free.` });
      isTold ||= isHeld;
    }
  }
}

/** Opens the server's port. `kept` opens it again after each lost connection, and rejects when that is over. */
export async function openReverse(
  context: OwnContext,
  wanted: Reverse,
  listeners: Listeners,
): Promise<{ reverse: Reverse; kept: Promise<never> }> {
  const { caller, transport } = context;
  const reverse = { ...wanted };
  let isChecked = false;
  // A port of our own lies between, so that nobody gets through before the check.
  const relayPort = await listeners.open(0, (client) => {
    if (!isChecked) return client.destroy();
    const warn = (error: Error): void =>
      caller.emit({ type: "warning", message: `${describeReverse(reverse)}: ${error.message || errnoOf(error)}` });
    return splice(client, connectTo(reverse.host, reverse.port).once("error", warn));
  });
  const open = async (): Promise<Listener> => {
    isChecked = false;
    const listener = await transport.listen(reverse.remote_port, relayPort);
    await refuseIfPublic(context, listener.port);
    reverse.remote_port = listener.port;
    isChecked = true;
    return listener;
  };
  const keep = async (first: Listener): Promise<never> => {
    for (let listener = first; ; listener = await reopen(context, open))
      await unlessAborted(listener.closed, caller.signal);
  };
  const kept = keep(await open());
  kept.catch(ignore);
  return { reverse, kept };
}
