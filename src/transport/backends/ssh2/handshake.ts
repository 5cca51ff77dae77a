import { type AuthHandlerMiddleware, Client, type ClientErrorExtensions } from "ssh2";
import { errnoOf } from "../../../base/errors.ts";
import { ignore, unlessAborted } from "../../../base/waiting.ts";
import type { Login } from "../../login.ts";
import { KEEPALIVE_SECONDS } from "../../pool/liveness.ts";
import { Conversation, yieldingTerminal } from "../../ssh/conversation.ts";
import { Deadline } from "../../ssh/deadline.ts";
import { connectFailed, connectTimedOut, NeedsOpenSsh } from "../../ssh/failures.ts";
import { needsNoHostKey, verifyHostKey } from "../../ssh/host-key.ts";
import type { Hop } from "../../ssh-config/route.ts";
import { algorithmsFor } from "./algorithms.ts";
import { Authenticator } from "./authenticate.ts";
import type { Wire } from "./socket.ts";

/** Opens the way to a host. It gets a login whose questions stop the clock. */
export type Dial = (login: Login) => Promise<Wire>;

export interface Link {
  client: Client;
  wire: Wire;
}

/** Reaches one host, checks its key and logs in, all within its deadline. */
export async function handshake(hop: Hop, dial: Dial, caller: Login, canYield: boolean): Promise<Link> {
  const algorithms = algorithmsFor(hop);
  const { promise, resolve, reject: fail } = Promise.withResolvers<Link>();
  const deadline = new Deadline(hop.connectSeconds, (seconds) => fail(connectTimedOut(hop, seconds)));
  let conversation: Conversation | undefined;
  const login = deadline.around(yieldingTerminal(caller, () => conversation));
  const authenticator = new Authenticator(hop, login, { deadline, canYield, fail });
  const client = new Client();
  let trusted: Buffer | undefined;

  const start = (wire: Wire): void => {
    if (wire.proxy) {
      conversation = new Conversation(caller, wire.proxy.terminal, () => deadline.extend());
      wire.proxy.stderr?.on("data", (chunk) => conversation?.hear(String(chunk)));
      wire.proxy.stdout.once("data", () => conversation?.end("succeeded"));
    }
    const broke = async (error: Error & ClientErrorExtensions): Promise<void> => {
      if (error.level === "agent") return;
      // A name with several addresses fails with an error that has only a code.
      const message = error.message || (errnoOf(error) ?? "unknown error");
      if (trusted && /authentication/i.test(message)) return fail(authenticator.failure(message));
      const failure = connectFailed(hop, `${message}${(await wire.explain?.()) ?? ""}`);
      const lacking = /no matching (.*)/.exec(message)?.[1]?.replace(/^[CS]->[CS] /, "");
      fail(lacking ? new NeedsOpenSsh(`ssh2 and the server have no ${lacking} in common`, failure) : failure);
    };
    const authHandler: AuthHandlerMiddleware = (offered, _partial, next) =>
      void authenticator.next(offered).then(next).catch(fail);
    const hostVerifier = (key: Buffer, decide: (accepted: boolean) => void): void => {
      // Asked again whenever the session's keys are renewed.
      if (trusted) decide(trusted.equals(key));
      else {
        (needsNoHostKey(hop, wire.socket.remoteAddress) ? Promise.resolve() : verifyHostKey(hop, key, login))
          .then(() => {
            trusted = key;
            decide(true);
          })
          .catch(fail);
      }
    };
    wire.failed?.catch(fail);
    client.on("ready", () => resolve({ client, wire })).on("error", broke);
    client.on("close", () => broke(new Error("the server closed the connection")));
    client.on("banner", (text) => {
      // It may hold a link that the server waits for someone to open.
      deadline.extend();
      if (text.trim()) login.emit({ type: "note", message: text.replaceAll("\r", "").trimEnd() });
    });
    client.on("change password", () => fail(authenticator.failure("the password has expired; change it with `ssh`")));
    client.connect({
      sock: wire.socket,
      username: hop.settings.user,
      algorithms,
      authHandler,
      hostVerifier,
      readyTimeout: 0,
      keepaliveInterval: KEEPALIVE_SECONDS * 1000,
      // ssh2 counts only replies, which can wait behind a long upload. `Liveness` counts every byte.
      keepaliveCountMax: Number.POSITIVE_INFINITY,
    });
  };

  const dialled = dial(login);
  dialled.then(start).catch(fail);
  try {
    return await unlessAborted(promise, caller.signal);
  } catch (error) {
    dialled.then(({ socket }) => socket.destroy(), ignore);
    throw error;
  } finally {
    deadline.clear();
    conversation?.end("failed");
  }
}
