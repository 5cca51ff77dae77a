import { escapeControls, formatMs, plural } from "../base/text.ts";
import { describeTarget } from "../config/target.ts";
import type { Target } from "../config/types.ts";
import type { SyncResult } from "../sync/sync.ts";
import type { WatchReport, WatchState } from "../watch/types.ts";
import { stdoutColors as colors } from "./colors.ts";
import { firstLineOf } from "./event-text.ts";
import type { Status } from "./live/activity.ts";

const MOST_NAMED = { sent: 3, removed: 20 };

function named(verb: keyof typeof MOST_NAMED, paths: string[]): string[] {
  if (paths.length === 0) return [];
  return [
    `${verb} ${paths.length > MOST_NAMED[verb] ? plural(paths.length, "file") : escapeControls(paths.join(", "))}`,
  ];
}

function changesOf({ sent, removed }: SyncResult): string {
  return [...named("sent", sent), ...named("removed", removed)].join("; ") || "up to date";
}

/** One line for a sync, a deploy or a run that went well. */
export function reportText(report: Exclude<WatchReport, { error: unknown }>): string {
  const what =
    report.event === "run"
      ? `ran ${firstLineOf(report.command)}`
      : report.event === "sync"
        ? changesOf(report.result)
        : `deployed: ${changesOf(report.result.sync)}`;
  const time = new Date().toTimeString().slice(0, 8);
  return `${colors.dim(time)} ${colors.green("✓")} ${what} ${colors.dim(formatMs(report.ms))}`;
}

export function statusOf(target: Target, { phase, files, intervalSeconds, willRetry }: WatchState): Status {
  const [mood, words] = (
    {
      idle: ["calm", "In step with"],
      sending: ["busy", "Sending to"],
      behind: ["troubled", willRetry ? "Retrying" : "Waiting for a fix to send to"],
    } as const
  )[phase];
  const polling = intervalSeconds === undefined ? [] : [`polling every ${intervalSeconds} s`];
  const detail = [`watching ${plural(files, "file")}`, ...polling, "Ctrl-C stops"].join(" · ");
  return { mood, headline: `${words} ${describeTarget(target)}`, detail };
}
