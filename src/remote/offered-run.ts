import { parseProject } from "../config/load.ts";
import { selectTargets } from "../config/select.ts";
import { permitOutright, recordCommandStart } from "../safety/guard.ts";
import { redactCommand } from "../safety/redact.ts";
import type { AcceptedRun, OfferedRun } from "../transport/keeper/protocol.ts";
import { runScript } from "./run.ts";

/**
 * The steps of `run` up to the sending, as the keeper takes them for a caller that is still loading. It gives undefined,
 * or throws, wherever the caller has something to ask or to say: the caller then takes the same steps itself.
 */
export function acceptRun({ command, config, target: wanted, hasInput }: OfferedRun): AcceptedRun | undefined {
  const { isGroup, targets } = selectTargets(parseProject(config.text, config.location), wanted);
  const [target] = targets;
  if (isGroup || !target || target.transport === "local") return undefined;
  const permit = permitOutright(target, command, { unseenInput: hasInput });
  // Each process numbers secrets by itself, and a command's two records must agree.
  if (!permit || redactCommand(command) !== command) return undefined;
  const script = runScript(target, permit).text;
  // This road does not pass `openTransport`, which refuses the same.
  if (script.includes("\0")) return undefined;
  return { target, script, recordId: recordCommandStart({ target, caller: { source: "cli" } }, permit).id };
}
