import { connect, type Socket } from "node:net";
import type { Duplex } from "node:stream";
import { within } from "../../../base/waiting.ts";
import { type Environment, workFolder } from "../../destination.ts";
import { lastWords } from "../../errors.ts";
import { type Child, childDuplex, startChild } from "../../pool/child.ts";
import { shellCommand } from "../../ssh-config/config.ts";
import type { Hop } from "../../ssh-config/route.ts";

export interface Wire {
  socket: Duplex & { remoteAddress?: string | undefined };
  /** The `ProxyCommand`. */
  proxy?: Child;
  /** What else is known about why it broke. */
  explain?(): Promise<string>;
  /** Rejects when a question on the way got no answer. */
  failed?: Promise<never> | undefined;
}

/** ssh2 writes a packet in three parts. What it writes in one go should leave as one segment. */
function gatheringWrites(socket: Socket): Socket {
  const write = socket.write.bind(socket);
  socket.write = (chunk: Uint8Array | string): boolean => {
    if (socket.writableCorked === 0) {
      socket.cork();
      queueMicrotask(() => socket.uncork());
    }
    return write(chunk);
  };
  return socket;
}

export function tcpWire({ settings }: Hop): Wire {
  const family = { inet: 4, inet6: 6 }[settings.text("addressfamily") ?? ""];
  const localAddress = settings.text("bindaddress");
  const socket = connect({ host: settings.hostname, port: settings.port, family, localAddress });
  return { socket: gatheringWrites(socket.setNoDelay(true)) };
}

export function proxyWire({ settings }: Hop, command: string, variables: Environment | undefined): Wire {
  const text = settings.expand(command);
  const child = startChild(shellCommand(process.platform === "win32" ? text : `exec ${text}`, settings.env), {
    cwd: workFolder(settings.env),
    env: { ...settings.env, ...variables },
    mayAsk: true,
  });
  let said = "";
  child.stderr?.on("data", (chunk) => {
    said = (said + chunk).slice(-2000);
  });
  return {
    socket: childDuplex(child),
    proxy: child,
    async explain(): Promise<string> {
      await within(200, child.exitCode);
      return `\n  ProxyCommand ${text}${lastWords(said)}`;
    },
  };
}
