import { sh } from "../../base/shell.ts";
import { hostOf, portOf } from "../../base/urls.ts";
import { either, ignore } from "../../base/waiting.ts";
import { type Early, sendEarly } from "../../run/turn.ts";
import type { Context } from "../../transport/context.ts";
import type { RemoteProcess } from "../../transport/transport.ts";
import { get, type HttpAnswer } from "./http.ts";
import { connectionOver, relayScript } from "./relay.ts";

export interface EarlyTry {
  /** Undefined where there was none, for whatever reason. The usual way of asking then finds the reason. */
  answer: Promise<HttpAnswer | undefined>;
  stop(): void;
}

/** One plain HTTP request, which travels in a script and waits on the server for its turn. */
export function askEarly(context: Context, check: { url: string; host?: string }, early: Early): EarlyTry {
  const url = new URL(check.url);
  const over = new AbortController();
  const request = Promise.withResolvers<Buffer>();
  const send = (bytes: Buffer): Promise<RemoteProcess> => {
    const script = sh`printf %s ${bytes.toString()} | {
${relayScript(hostOf(url), portOf(url))}
}`;
    return sendEarly(context, script, early, either(context.caller.signal, over.signal));
  };
  const started = request.promise.then(send);
  // The whole of a GET is written at once.
  const connection = connectionOver(started, (chunk, done) => {
    request.resolve(chunk);
    done();
  });
  const answer = get(connection.on("error", ignore), url, check.host).catch(ignore);
  return {
    answer,
    stop(): void {
      connection.destroy();
      // Ending it by force takes another channel, and a server that has answered closes the connection by itself.
      setTimeout(() => over.abort(), 1000).unref();
    },
  };
}
