import { BridgeError, EXIT, type Fields, usageError } from "../base/errors.ts";
import { describeTarget } from "../config/target.ts";
import { type Group, labelLines, onEachHost, summarize } from "../groups/group.ts";
import type { Context } from "../transport/context.ts";
import type { WatchOptions, WatchReport } from "../watch/types.ts";
import { watch } from "../watch/watch.ts";
import type { Reporter } from "./reporter.ts";
import { reportText, statusOf } from "./watch-text.ts";

export interface WatchRequest extends Omit<WatchOptions, "report" | "showState"> {
  reporter: Reporter;
}

const STILL_WATCHING = "Still watching, and trying again. Saves made meanwhile will be sent.";

function show(reporter: Reporter, report: WatchReport, target: string, label: (text: string) => string): void {
  const common: Fields = { event: report.event, target, time: new Date().toISOString() };
  if ("error" in report) {
    const { message, code, exitCode, hint, fields } = report.error;
    const isLost = code === "connection_lost" && report.event !== "run";
    const details = { code, exitCode, hint: isLost ? STILL_WATCHING : hint, fields: { ...common, ...fields } };
    reporter.failure(new BridgeError(label(isLost ? `The connection to ${target} was lost.` : message), details));
  } else {
    const own = report.event === "run" ? { command: report.command, exit_code: 0 } : report.result;
    reporter.result({ fields: { ...common, ms: report.ms, ...own }, text: label(reportText(report)) });
  }
}

/** Ctrl-C is how a watch is meant to end, so "run it again to finish" would mislead. */
function asEnding(error: unknown): unknown {
  if (!(error instanceof BridgeError && error.exitCode === EXIT.interrupted)) return error;
  const { code, exitCode } = error;
  return new BridgeError("Stopped watching.", { code, exitCode, hint: "The next sync or watch catches up." });
}

export async function watchTarget(context: Context, request: WatchRequest, isGroup = false): Promise<never> {
  const { reporter } = request;
  const { target, project, caller } = context;
  const label = (text: string): string => (isGroup ? labelLines(target.name, text) : text);
  caller.emit({ type: "note", message: `Watching ${project.name}, to send its changes to ${describeTarget(target)}.` });
  try {
    return await watch(context, {
      ...request,
      report: (report) => show(reporter, report, target.name, label),
      showState: (state) => reporter.setStatus(target.name, statusOf(target, state)),
    });
  } catch (error) {
    throw asEnding(error);
  } finally {
    reporter.setStatus(target.name, undefined);
  }
}

/** Each host has a watch of its own, so that a slow or lost one holds no other back. */
export async function watchGroup(group: Group, request: WatchRequest): Promise<undefined> {
  if (group.targets.some(({ releases }) => releases !== undefined)) {
    const hint = `Watch one of its targets, and roll the group with \`remote-bridge deploy -t ${group.name}\`.`;
    throw usageError(`With releases a watch deploys, which would restart every host of ${group.name} at once.`, hint);
  }
  if (request.deploy) {
    const hint = `Watch without --deploy, and roll the group with \`remote-bridge deploy -t ${group.name}\`.`;
    throw usageError(`--deploy would restart every host of ${group.name} at once.`, hint);
  }
  const watchHost = (context: Context): Promise<never> =>
    watchTarget(context, request, true).catch((error: unknown) => {
      if (error instanceof BridgeError && !group.caller.signal.aborted) {
        context.caller.emit({ type: "warning", message: `No longer watched: ${error.message}` });
      }
      throw error;
    });
  const results = await onEachHost(group, watchHost, group.targets.length);
  if (group.caller.signal.aborted) throw asEnding(group.caller.signal.reason);
  summarize(group, results);
}
