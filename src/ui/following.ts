import { BridgeError } from "../base/errors.ts";
import { escapeLines } from "../base/text.ts";
import { type Group, labelLines, onEachHost, summarize } from "../groups/group.ts";
import { followLogs, type LogLine, requireLogs } from "../logs/logs.ts";
import type { Context } from "../transport/context.ts";
import type { Reporter } from "./reporter.ts";

interface Start {
  lines: number;
  /** Where a target's logs ended before a deploy, by its name. It wins over `lines`. */
  positions?: Map<string, string>;
}

/** Prints the lines as they come, until Ctrl-C. */
export function followOn(context: Context, reporter: Reporter, start: Start, isGroup = false): Promise<void> {
  const { name } = context.target;
  requireLogs(context.target);
  const show = async ({ source, line }: LogLine): Promise<void> => {
    const text = escapeLines(`${source} | ${Bun.stripANSI(line)}`);
    reporter.result({ fields: { target: name, source, line }, text: isGroup ? labelLines(name, text) : text });
  };
  return followLogs(context, start.lines, show, start.positions?.get(name));
}

/** Follows all hosts at once, however many. One that fails says so at once, and the others go on. */
export async function followOnGroup(group: Group, reporter: Reporter, start: Start): Promise<undefined> {
  const follow = async (context: Context): Promise<Record<string, never>> => {
    try {
      await followOn(context, reporter, start, true);
      return {};
    } catch (error) {
      const { caller } = context;
      if (error instanceof BridgeError && !caller.signal.aborted)
        caller.emit({ type: "warning", message: error.message });
      throw error;
    }
  };
  summarize(group, await onEachHost(group, follow, group.targets.length));
}
