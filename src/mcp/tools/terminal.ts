import { z } from "zod";
import { usageError } from "../../base/errors.ts";
import { refusePlaceholder } from "../placeholder.ts";
import { onTarget } from "../scope.ts";
import { DESTROYS, defineTool, target } from "../tool.ts";

/** Left for the round trips around the wait. */
const MARGIN_SECONDS = 3;

export const terminalTool = defineTool({
  name: "terminal",
  description:
    "A lasting terminal for prompts and interactive programs; the user can watch and take over. open it, then send a line or keys, which waits for quiet or wait_for and returns the screen. Input passes the gate. Leave passwords to the user.",
  annotations: DESTROYS,
  input: {
    action: z.enum(["open", "send", "screen", "history", "list", "close"]),
    name: z.string().optional().describe('Default "main"'),
    line: z.string().optional().describe("Enter is added"),
    keys: z.array(z.string()).optional().describe("Such as Enter, C-c, Down, q"),
    wait_for: z.string().optional().describe("Regular expression"),
    timeout: z.number().min(0).optional().describe("Seconds. Default 30"),
    lines: z.int().min(1).optional().describe("With scrollback"),
    target,
  },
  incidental: ["wait_for", "timeout", "lines"],
  shown: ["action", "name"],
  mindsTheClock: true,
  async run({ action, name = "main", line, keys, wait_for: waitFor, timeout = 30, lines, ...args }, scope) {
    const { failureOf, listTerminals, readScreen } = await import("../../terminal/look.ts");
    const { joinLine, snapshotText, terminalsText } = await import("../../ui/terminal-text.ts");
    if (action !== "send" && (line !== undefined || keys?.length)) {
      throw usageError(`${action} types nothing.`, 'Give a line or keys with action "send".');
    }
    if (action === "list") return terminalsText(await listTerminals(scope.project, scope.caller));
    refusePlaceholder("line", line ?? "");
    const timeoutSeconds = Math.min(timeout, Math.max(scope.limit.remainingMs / 1000 - MARGIN_SECONDS, 1));
    const options = { waitFor, timeoutSeconds, lines };
    return onTarget(scope, args.target, async (context, recorder) => {
      const { closeTerminal, openTerminal } = await import("../../terminal/open.ts");
      if (action === "close") return closeTerminal(context, name).then(() => `Closed terminal ${name}.`);
      if (action === "open") {
        const opened = await openTerminal(context, name);
        return `${snapshotText(opened)}\nThe user can join with \`${joinLine(opened)}\`, or on the page of \`remote-bridge ui\`.`;
      }
      const snapshot =
        action === "send"
          ? await (await import("../../terminal/send.ts")).sendToTerminal(context, name, { line, keys }, options)
          : await readScreen(context, name, options);
      recorder.say(snapshotText(snapshot, action === "history"));
      const failure = failureOf(snapshot, waitFor);
      if (failure) throw failure;
      return "";
    });
  },
});
