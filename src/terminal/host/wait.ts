import type { Snapshot, Wait } from "../protocol.ts";
import type { Session } from "./session.ts";

const POLL_MS = 15;
/** Searching redacts all that was printed, which is too much work to do at every poll. */
const SEARCH_EVERY_MS = 150;

/** Gives what ended the wait. A human who takes over ends it, and so does a caller who has gone. */
export async function waitOn(session: Session, wait: Wait, isAbandoned: () => boolean): Promise<Snapshot["waited"]> {
  const { RE2JS } = wait.pattern === undefined ? { RE2JS: undefined } : await import("re2js");
  const pattern = RE2JS?.compile(wait.pattern ?? "", RE2JS.MULTILINE);
  const { keyboard, screen, viewers } = session;
  const started = Date.now();
  const wasTaken = viewers.typist !== undefined;
  for (let searched = 0; ; await Bun.sleep(POLL_MS)) {
    const now = Date.now();
    const isOver = now - started >= wait.timeoutMs || isAbandoned();
    const isDue = session.lastOutput >= searched && now - searched >= SEARCH_EVERY_MS;
    if (pattern && (isDue || isOver || session.ended)) {
      searched = now;
      const text = screen.textSince(keyboard.lastInput?.spot, keyboard.lastInput?.isEchoed === true);
      if (pattern.matcher(text).find()) return "pattern";
    }
    if (session.ended) return "ended";
    if (viewers.typist && !wasTaken) return "human";
    if (!pattern && keyboard.isAtEmptyPrompt) return "prompt";
    if (!pattern && now - Math.max(session.lastOutput, started) >= wait.quietMs) return "quiet";
    if (isOver) return "timeout";
  }
}
