import { joinTerminal, type Viewer } from "../terminal/join.ts";
import type { Ending } from "../terminal/protocol.ts";
import type { Context } from "../transport/context.ts";
import type { Sink } from "../transport/transport.ts";
import { rawTerminal } from "./raw-terminal.ts";

/** Ctrl-], as in telnet. */
const ESCAPE_KEY = "\x1d";
const CLEAR = "\x1b[H\x1b[2J";
const [SAVE_TITLE, RESTORE_TITLE] = ["\x1b[22;0t", "\x1b[23;0t"];

/** Shows a shared terminal on this one. The window's title says who has control, since the screen is the program's. */
export async function attach(context: Context, name: string): Promise<Ending | undefined> {
  const local = rawTerminal();
  const show = (text: string): void => local.show(Buffer.from(text));
  let hasControl = false;
  let hasJoined = false;
  const viewer: Viewer = {
    joined(send, leave): void {
      const decoder = new TextDecoder();
      const write: Sink["write"] = (chunk) => {
        const [first = "", ...rest] = decoder.decode(chunk as Uint8Array, { stream: true }).split(ESCAPE_KEY);
        send({ type: "keys", text: first });
        if (rest.length > 1 || (rest.length === 1 && !hasControl)) leave();
        else if (rest.length === 1) {
          hasControl = false;
          send({ type: "control", take: false });
        }
        return true;
      };
      hasJoined = true;
      local.attach({ stdin: { write, end: leave }, resize: (size) => send({ type: "resize", size }) });
      show(SAVE_TITLE);
      send({ type: "resize", size: local.size() });
    },
    notice(notice): void {
      if (notice.type === "screen") show(`${CLEAR}${notice.text}`);
      if (notice.type !== "state") return;
      hasControl = notice.isYours;
      const help = hasControl ? "you have control; Ctrl-] hands it back" : "watching; type to take over, Ctrl-] leaves";
      show(`\x1b]0;${name}: ${help}\x07`);
    },
    output: (chunk) => local.show(chunk),
  };
  try {
    return await joinTerminal(context, name, viewer);
  } finally {
    if (hasJoined) show(`${RESTORE_TITLE}\r\n`);
    local.restore();
  }
}
