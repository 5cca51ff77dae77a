import { rmSync } from "node:fs";
import { keyOf } from "../../base/folders.ts";
import { type Destination, type Environment, SECRET_VARIABLES } from "../destination.ts";
import { Link } from "../link.ts";
import type { Login } from "../login.ts";
import type { Transport } from "../transport.ts";
import { keeperAddress } from "./address.ts";
import { Call } from "./call.ts";
import type { KeeperLink } from "./protocol.ts";

const TRIES = 3;
/** After longer than this, such as after a question, the keeper looks at ssh_config and the keys again. */
const PREPARED_MS = 1000;
const NEVER = new AbortController().signal;

/** A transport on the keeper's connections. Where no keeper can be had, `direct` serves instead. */
export function keptTransport(
  destination: Destination,
  login: Login,
  env: Environment,
  direct: () => Promise<Transport>,
): Transport {
  const values = Object.values(SECRET_VARIABLES).map((name) => env[name]);
  const secrets = values.some(Boolean) ? keyOf(...values) : "";
  const links = new Set<KeeperLink>();
  const closed = new AbortController();
  let fallback: Promise<Transport> | undefined;
  let prepared: { call: Call; path: string; at: number } | undefined;
  let isFirst = true;

  const doWithout = (problem: string): Promise<Transport> => {
    if (!fallback) login.emit({ type: "warning", message: `Connecting without the keeper: ${problem}.` });
    fallback ??= direct();
    return fallback;
  };

  const begin = (link: KeeperLink, ifWarm: boolean): Call => {
    links.add(link);
    void link.closed.then(() => links.delete(link));
    const call = new Call(link, login, { type: "connect", destination, secrets, isFirst, ifWarm });
    isFirst = false;
    return call;
  };

  const isServed = async (call: Call, path: string, signal: AbortSignal): Promise<boolean> => {
    const state = await call.answered(signal);
    if (state !== "connected") closed.signal.throwIfAborted();
    if (state === "stuck") rmSync(path, { force: true });
    return state === "connected";
  };

  const beginAt = async (path: string, signal: AbortSignal): Promise<Call | undefined> => {
    const link: KeeperLink | undefined =
      (await Link.connect(path)) ?? (await (await import("./start.ts")).startKeeper(path, env, signal));
    if (signal.aborted || closed.signal.aborted) link?.close();
    signal.throwIfAborted();
    closed.signal.throwIfAborted();
    return link && begin(link, false);
  };

  const reach = async (signal: AbortSignal): Promise<Call | Transport> => {
    if (fallback) return fallback;
    const early = prepared;
    prepared = undefined;
    if (early && Date.now() - early.at > PREPARED_MS) early.call.link.close();
    else if (early && (await isServed(early.call, early.path, signal))) return early.call;
    for (let tries = 0; tries < TRIES; tries++) {
      const address = keeperAddress(env);
      if ("problem" in address) return doWithout(address.problem);
      const call = await beginAt(address.path, signal);
      if (!call) break;
      if (await isServed(call, address.path, signal)) return call;
    }
    return doWithout("it did not start");
  };

  return {
    /** The keeper looks its connection up while this process is at the gate. */
    async prepare(): Promise<void> {
      const address = keeperAddress(env);
      if ("problem" in address) return;
      const link: KeeperLink | undefined = await Link.connect(address.path);
      if (link) prepared = { call: begin(link, true), path: address.path, at: Date.now() };
    },
    exec: async (script, options = {}) => (await reach(options.signal ?? NEVER)).exec(script, options),
    forward: async (host, port) => (await reach(login.signal)).forward(host, port),
    async close(): Promise<void> {
      closed.abort();
      for (const link of links) link.close();
      await (await fallback)?.close();
    },
  };
}
