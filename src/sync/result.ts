import { foldersOf } from "../config/folders.ts";
import type { Context } from "../transport/context.ts";
import { agentFileAround } from "./local/ignore/agent-files.ts";
import { type Kept, mergeKept, type SyncIntent, type SyncPlan } from "./model.ts";
import type { Committed } from "./remote/commit.ts";
import { bytesToRead } from "./remote/upload/payload.ts";
import { removedPaths, repairedPaths, sentPaths, warnOf, warnOfBackups } from "./report.ts";
import { warnOfAccess, warnOfKept } from "./report-kept.ts";

/** Paths are relative to the project. An empty folder is listed as `name/`. */
export interface SyncResult {
  sent: string[];
  removed: string[];
  kept: Kept[];
  /** Gone here, and left on the server. */
  stale: string[];
  /** Changed or removed on the server, and put right. These are in `sent` too. */
  repaired: string[];
  /** The folders on the server where its own versions of files were saved. */
  backups: string[];
  unchanged: number;
  /** Of the files in `sent`, together. */
  size: number;
  /** How much of that had to be sent: of a patched file, only the new parts. */
  bytes: number;
}

/** What an earlier sync sent of them stays, as any newly ignored file does, since the server may be using it. */
function warnOfAgentFiles({ caller, target }: Context, { notes }: SyncPlan): void {
  const forgotten = notes.flatMap((note) => (note.type === "forget" ? note.paths : []));
  const paths = [...new Set(forgotten.flatMap((path) => agentFileAround(path) ?? []))];
  warnOf(
    caller,
    paths,
    () => "An agent's worktrees and MCP settings are no longer sent, and the server still has these",
    {
      advice: `They may hold keys. Remove them from ${foldersOf(target).synced}, or name them under \`include\`.`,
      most: 20,
    },
  );
}

/** Emits a plan's warnings, and gives its result. Without `committed`, nothing was done. */
export function conclude(context: Context, plan: SyncPlan, { remove }: SyncIntent, committed?: Committed): SyncResult {
  const { caller } = context;
  const repaired = repairedPaths(plan);
  const missing = repaired.filter((path) => !plan.snapshot.versions.has(path));
  const backups = warnOfBackups(caller, plan, committed?.backupFolders);
  warnOf(caller, missing, (files) => `${committed ? "Restored" : "Would restore"} ${files} missing on the server`);
  warnOfKept(caller, plan);
  warnOfAgentFiles(context, plan);
  if (committed) warnOfAccess(caller, committed.lostAccess);
  const [sent, removed] = [sentPaths(plan), removedPaths(plan, remove === "mirror")];
  const { kept, stale, unchanged } = plan;
  return {
    sent,
    removed,
    kept,
    stale,
    repaired,
    backups,
    unchanged,
    size: bytesToRead(plan),
    bytes: committed?.bytes ?? 0,
  };
}

/** Two syncs of one project, one right after the other, as one. */
export function combined(first: SyncResult, second: SyncResult): SyncResult {
  const both = (list: "sent" | "removed" | "repaired" | "backups"): string[] => [
    ...new Set([...first[list], ...second[list]]),
  ];
  const lists = { sent: both("sent"), removed: both("removed"), repaired: both("repaired"), backups: both("backups") };
  return {
    ...lists,
    kept: mergeKept(first.kept, second.kept),
    stale: second.stale,
    unchanged: Math.max(first.unchanged - (lists.sent.length - first.sent.length), 0),
    size: first.size + second.size,
    bytes: first.bytes + second.bytes,
  };
}
