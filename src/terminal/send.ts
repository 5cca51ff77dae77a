import { EXIT, usageError } from "../base/errors.ts";
import { describeTarget } from "../config/target.ts";
import { backUpIfDestroying } from "../database/automatic.ts";
import { assignedIn } from "../safety/gate.ts";
import { auditCommand, authorizeTyping, refuseIfRestricted } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import { askOpenHost, findTerminal } from "./client.ts";
import { keysTyping, lineTyping } from "./judge.ts";
import { isCharacter, parseKeys } from "./keys.ts";
import { type LookOptions, look, waitOf } from "./look.ts";
import type { Input, Situation, Snapshot } from "./protocol.ts";

/** Linux drops what goes past 4095 bytes of a line, so a longer one would not run as it was judged. */
const LONGEST_LINE_BYTES = 4000;

export interface Sending {
  line?: string | undefined;
  keys?: string[] | undefined;
}

function checkedLine(given: string): string {
  const line = given.replace(/\r?\n$/, "");
  if (/\p{Cc}/u.test(line)) {
    const hint = "Send one line at a time, or join commands with &&. Send Tab, Escape and the like as keys.";
    throw usageError("The line holds a line break, a tab or another control character.", hint);
  }
  if (Buffer.byteLength(line) <= LONGEST_LINE_BYTES) return line;
  throw usageError(`The line is longer than ${LONGEST_LINE_BYTES} bytes.`, "Put it in a file, and run that.");
}

/** Characters that end in Enter are a line, and are judged as one. */
export function readSending({ line, keys: given = [] }: Sending): { line: string } | { keys: string[] } {
  if ((line === undefined) === (given.length === 0)) {
    throw usageError("Give either a line or keys.", "A line is followed by Enter without being asked.");
  }
  if (line !== undefined) return checkedLine(line) === "" ? { keys: ["Enter"] } : { line: checkedLine(line) };
  const keys = parseKeys(given);
  const typed = keys.slice(0, -1).map((key) => (key === "Space" ? " " : key));
  const isLine =
    keys.at(-1) === "Enter" && typed.some(isCharacter) && typed.every((key) => key === " " || isCharacter(key));
  return isLine ? { line: typed.join("") } : { keys };
}

/** Types as the agent: judged for the place where it will arrive, audited, and only then written. */
export async function sendToTerminal(
  context: Context,
  name: string,
  sending: Sending,
  options: LookOptions = {},
): Promise<Snapshot> {
  const { target } = context;
  refuseIfRestricted(context, "terminal send");
  const wanted = readSending(sending);
  const wait = await waitOf(options);
  const record = findTerminal(context, name);
  if (!record.last && record.server !== describeTarget(target)) {
    const message = `Terminal ${name} is on ${record.server}, which is no longer what the config says.`;
    throw usageError(message, "Close it, and open it again.");
  }
  const judged = await askOpenHost<Situation>(context, record, { type: "situation" });
  const permit =
    "line" in wanted
      ? await authorizeTyping(context, wanted.line, lineTyping(name, wanted.line, judged, target))
      : await authorizeTyping(context, wanted.keys.join(" "), keysTyping(name, wanted.keys, judged, target));
  await backUpIfDestroying(context, permit);
  const assigns = "line" in wanted && judged.at === "prompt" ? assignedIn(permit.command) : [];
  const input: Input = "line" in wanted ? { line: permit.command, assigns } : wanted;
  let snapshot: Snapshot | undefined;
  await auditCommand(context, permit, async () => {
    await askOpenHost(context, record, { type: "type", input, judged });
    snapshot = await look(context, name, options.lines, wait);
    if (snapshot.ended?.reason.endsWith("_lost")) return EXIT.connection;
    return (judged.at === "prompt" && "line" in wanted && snapshot.last_exit_code) || 0;
  });
  return snapshot as Snapshot;
}
