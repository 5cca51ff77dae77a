import type { Duplex } from "node:stream";
import { BridgeError, messageOf } from "../../base/errors.ts";
import { hostOf, isLoopback, portOf } from "../../base/urls.ts";
import { safeLines } from "../../logs/excerpt.ts";
import type { Context } from "../../transport/context.ts";
import { get, type HttpAnswer } from "./http.ts";

const MOST_REDIRECTS = 5;
const REFUSED = /ECONNREFUSED|connection refused/i;

/** The address without its login and its query, which may hold a token. */
export function shownUrl(url: URL): string {
  return url.origin + url.pathname;
}

/** Behind a proxy, an app redirects to its public address or to https, neither of which says that it is unwell. */
function isFollowed(from: URL, to: URL): boolean {
  return to.origin === from.origin || (to.hostname === from.hostname && to.protocol === "https:" && !isLoopback(to));
}

function excerptOf(body: string): string {
  const text = body.replace(/<(style|script)\b.*?(<\/\1>|$)|<[^<>]*>/gis, " ");
  return safeLines(text).join(" ").replace(/\s+/g, " ").trim().slice(0, 300);
}

/** A ban on forwarding is worded in many ways, and may show as no more than a connection that closes at once. */
function mayBeForbidden(error: unknown): boolean {
  if (error instanceof BridgeError) return error.code === "forward_failed" && !REFUSED.test(error.message);
  return /closed|ECONNRESET|EPIPE|disconnected/.test(messageOf(error));
}

async function getOnce(
  connection: Duplex,
  url: URL,
  name: string | undefined,
  signal: AbortSignal,
): Promise<HttpAnswer> {
  const close = (): void => void connection.destroy();
  connection.on("error", () => {});
  signal.addEventListener("abort", close);
  try {
    signal.throwIfAborted();
    return await get(connection, url, name);
  } finally {
    close();
  }
}

/** A redirect to the `name` that we sent means the address that we asked. */
function readLocation(location: string, from: URL, name: string | undefined): URL | null {
  const to = URL.parse(location, from.href);
  const isOurs = to !== null && to.protocol === from.protocol && [name, `${name}:${from.port}`].includes(to.host);
  return isOurs ? new URL(`${from.origin}${to.pathname}${to.search}`) : to;
}

/**
 * Gives one try at the address, as the server sees it, which throws the reason when it is not healthy. Where only a
 * redirect answered, it gives that.
 */
export function urlCheck(
  context: Context,
  address: URL,
  name: string | undefined,
  first?: Promise<HttpAnswer | undefined>,
): (signal: AbortSignal) => Promise<string | undefined> {
  const { transport, caller } = context;
  /** The road that an answer has come by. */
  let road: "forward" | "shell" | undefined;

  const askHost = async (host: string, url: URL, signal: AbortSignal): Promise<HttpAnswer> => {
    let forwardError: unknown;
    try {
      if (road !== "shell") {
        const answer = await getOnce(await transport.forward(host, portOf(url)), url, name, signal);
        road = "forward";
        return answer;
      }
    } catch (error) {
      if (road || signal.aborted || !mayBeForbidden(error)) throw error;
      caller.emit({ type: "debug", message: `${messageOf(error)}. Asking through the server's shell instead.` });
      forwardError = error;
    }
    const { NO_RELAY, relay } = await import("./relay.ts");
    const answer = await getOnce(await relay(context, host, portOf(url), signal), url, name, signal).catch((error) => {
      throw messageOf(error) === NO_RELAY ? new Error(`${messageOf(forwardError)}, and ${NO_RELAY}`) : error;
    });
    road = "shell";
    return answer;
  };

  /** An app that listens on `localhost` may have either address, whatever the server's hosts file says. */
  const ask = (url: URL, signal: AbortSignal): Promise<HttpAnswer> => {
    if (!/(^|\.)localhost$/.test(url.hostname)) return askHost(hostOf(url), url, signal);
    return askHost("127.0.0.1", url, signal).catch(async (error) => {
      signal.throwIfAborted();
      return askHost("::1", url, signal).catch(() => Promise.reject(error));
    });
  };

  let unused = first;
  const answerTo = async (url: URL, signal: AbortSignal): Promise<HttpAnswer> => {
    const early = unused;
    unused = undefined;
    return (await early) ?? ask(url, signal);
  };

  return async (signal) => {
    let url = address;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const { status, statusLine, location, body } = await answerTo(url, signal).catch((error) => {
        throw REFUSED.test(messageOf(error)) ? new Error("connection refused") : error;
      });
      const where = redirects > 0 ? ` at ${shownUrl(url)}` : "";
      if (status >= 400) throw new Error([`HTTP ${statusLine}${where}`, excerptOf(body)].filter(Boolean).join(": "));
      const next = status >= 300 && location ? readLocation(location, url, name) : null;
      if (!next) return undefined;
      if (!isFollowed(url, next)) return `HTTP ${statusLine} to ${shownUrl(next)}`;
      url = next;
    }
    throw new Error(`more than ${MOST_REDIRECTS} redirects`);
  };
}
