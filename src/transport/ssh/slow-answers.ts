import { BridgeError } from "../../base/errors.ts";
import { ignore, unlessAborted } from "../../base/waiting.ts";
import type { Login } from "../login.ts";

/** Longer than `--yes` or a variable takes to answer, and shorter than any `LoginGraceTime`. */
const SLOW_MS = 500;

/** A server hangs up on a login that takes too long, even while a person thinks. Their answers then serve a second try. */
export async function withSlowAnswers<T>(login: Login, connect: (login: Login) => Promise<T>): Promise<T> {
  const confirmed = new Map<string, Promise<boolean>>();
  const waits: Promise<number>[] = [];
  const timed = <Value>(answer: Promise<Value>): Promise<Value> => {
    const asked = performance.now();
    waits.push(answer.catch(ignore).then(() => performance.now() - asked));
    return answer;
  };
  const remembering: Login = {
    ...login,
    confirm(question): Promise<boolean> {
      const key = JSON.stringify(question);
      const answer = confirmed.get(key) ?? timed(login.confirm(question));
      confirmed.set(key, answer);
      return answer;
    },
    // The caller remembers passwords by itself. A line for a program is taken while it waits, wanted or not.
    secret: (request, signal) => (signal ? login.secret(request, signal) : timed(login.secret(request))),
  };
  try {
    return await connect(remembering);
  } catch (error) {
    if (!(error instanceof BridgeError && error.code === "connect_failed")) throw error;
    if (!(await unlessAborted(Promise.all(waits), login.signal)).some((ms) => ms > SLOW_MS)) throw error;
    login.emit({ type: "note", message: "The connection ended while it waited for your answer. Connecting again." });
    return connect(remembering);
  }
}
