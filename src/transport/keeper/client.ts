import { rmSync } from "node:fs";
import type { Duplex } from "node:stream";
import { BridgeError } from "../../base/errors.ts";
import { type Destination, type Environment, secretsKey } from "../destination.ts";
import { Link } from "../link.ts";
import type { Login } from "../login.ts";
import type { RemoteProcess, Transport } from "../transport.ts";
import { keeperAddress } from "./address.ts";
import { KeeperCall } from "./call.ts";
import type { KeeperLink, Work } from "./protocol.ts";

const TRIES = 3;
const NEVER = new AbortController().signal;

/**
 * macOS grants the local network to the terminal's programs, but may deny it to one that has left the terminal. To
 * that one, the denial looks like a host with no route.
 */
function mayBeDenied(error: unknown, platform: string): boolean {
  const isUnreachable = error instanceof BridgeError && error.code === "connect_failed";
  return platform === "darwin" && isUnreachable && /no route to|EHOSTUNREACH/i.test(error.message);
}

/** A transport on the keeper's connections. Where no keeper can be had, `direct` serves instead. */
export function keptTransport(
  destination: Destination,
  login: Login,
  env: Environment,
  direct: () => Promise<Transport>,
  platform: string = process.platform,
): Transport {
  const secrets = secretsKey(env);
  const links = new Set<KeeperLink>();
  const closed = new AbortController();
  let fallback: Promise<Transport> | undefined;
  let isFirst = true;

  const doWithout = (problem: string): Promise<Transport> => {
    if (!fallback) login.emit({ type: "warning", message: `Connecting without the keeper: ${problem}.` });
    fallback ??= direct();
    return fallback;
  };

  const reach = async (work: Work, signal: AbortSignal): Promise<KeeperCall | Transport> => {
    if (fallback) return fallback;
    for (let tries = 0; tries < TRIES; tries++) {
      const address = keeperAddress(env);
      if ("problem" in address) return doWithout(address.problem);
      const { path } = address;
      const link: KeeperLink | undefined =
        (await Link.connect(path)) ?? (await (await import("./start.ts")).startKeeper(path, env, signal));
      if (signal.aborted || closed.signal.aborted) link?.close();
      signal.throwIfAborted();
      closed.signal.throwIfAborted();
      if (!link) break;
      links.add(link);
      void link.closed.then(() => links.delete(link));
      const call = new KeeperCall(link, login);
      const request = { call: login.call, work, destination, secrets, isFirst };
      isFirst = false;
      const state = await call.start(request, signal).catch((error: unknown) => {
        if (!mayBeDenied(error, platform)) throw error;
        return "denied" as const;
      });
      if (state === "denied")
        return doWithout("it has no route to the server, as when Local Network privacy denies it");
      if (state === "connected") return call;
      closed.signal.throwIfAborted();
      if (state === "stuck") rmSync(path, { force: true });
    }
    return doWithout("it did not start");
  };

  return {
    async exec(script, options = {}): Promise<RemoteProcess> {
      const { signal = NEVER, ...how } = options;
      const way = await reach({ kind: "exec", script: script.text, ...how }, signal);
      return way instanceof KeeperCall ? way.process(options.signal) : way.exec(script, options);
    },
    async forward(host, port): Promise<Duplex> {
      const way = await reach({ kind: "forward", host, port }, login.signal);
      return way instanceof KeeperCall ? way.socket() : way.forward(host, port);
    },
    async close(): Promise<void> {
      closed.abort();
      for (const link of links) link.close();
      await (await fallback)?.close();
    },
  };
}
