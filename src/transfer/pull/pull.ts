import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { BridgeError, EXIT } from "../../base/errors.ts";
import { TEMPORARY_PREFIX } from "../../base/files.ts";
import { plural } from "../../base/text.ts";
import { commitChanges, type LocalChange, relativeTo } from "../../history/commit.ts";
import { statsOf } from "../../history/state.ts";
import { writeRecord } from "../../safety/audit.ts";
import { auditOperation } from "../../safety/permits.ts";
import type { Context } from "../../transport/context.ts";
import { download } from "./download.ts";
import { type PlannedEntry, type PullAction, planPull, stampOf } from "./plan.ts";

export interface PullResult {
  /** Files and links that were, or in a dry run would be, written. */
  files: { path: string; action: PullAction; bytes: number }[];
  unchanged: number;
  bytes: number;
  skipped: { path: string; reason: string }[];
}

const STAGING_PREFIX = `${TEMPORARY_PREFIX}pull-`;
const ABANDONED_MS = 86_400_000;

async function confirmOverwriting(context: Context, paths: string[]): Promise<string | undefined> {
  if (paths.length === 0) return undefined;
  const { choice, by } = await context.caller.human.ask({
    kind: "overwrite",
    target: undefined,
    title: `Overwrite ${plural(paths.length, "local file")}?`,
    subject: paths,
    reasons: [`the copy on ${context.target.name} differs`],
  });
  if (choice === "yes") return by;
  writeRecord(context, { event: "refused", operation: "pull", verdict: "confirm" });
  const others = paths.length > 1 ? ` and ${plural(paths.length - 1, "other file")}` : "";
  throw new BridgeError(`Pulling would overwrite ${paths[0]}${others}, so nothing was changed.`, {
    code: "not_confirmed",
    hint: "Run it on a terminal, or pass --yes. `remote-bridge undo` takes a pull back.",
    exitCode: EXIT.refused,
    fields: { differing: paths },
  });
}

/** In the project, so that files move into place without a copy. Clears what a killed pull left there. */
function stagingFolder(root: string): string {
  for (const name of readdirSync(root).filter((each) => each.startsWith(STAGING_PREFIX))) {
    const path = join(root, name);
    if (Date.now() - (statsOf(path)?.mtimeMs ?? 0) > ABANDONED_MS) rmSync(path, { recursive: true, force: true });
  }
  return mkdtempSync(join(root, STAGING_PREFIX));
}

async function bringHome(context: Context, entries: PlannedEntry[]): Promise<void> {
  const folder = stagingFolder(context.project.root);
  try {
    const files = entries.filter((entry) => entry.kind === "file");
    const staged = await download(context, files, folder);
    const edited = entries.find(({ kind, real, stamp }) => kind !== "folder" && stampOf(real) !== stamp);
    if (edited) {
      throw new BridgeError(`${edited.path} changed here during the pull, so nothing was changed.`, {
        code: "changed_meanwhile",
        hint: "Pull again.",
      });
    }
    const changes = entries.map((entry): LocalChange => {
      const { path } = entry;
      const file = staged.get(path);
      if (file) return { path, kind: "staged", file };
      return entry.kind === "link" ? { path, kind: "link", target: entry.target } : { path, kind: "folder" };
    });
    commitChanges(context.project, changes, { operation: "pull" });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Brings `paths`, which are under `remote_path`, to the same place in the project: all of it, or none. */
export async function pull(context: Context, paths: string[], options: { dryRun?: boolean } = {}): Promise<PullResult> {
  const { entries, skipped } = await planPull(context, paths);
  const changing = entries.filter(({ action }) => action !== "unchanged");
  const all = entries
    .filter(({ kind }) => kind !== "folder")
    .map((entry) => ({ path: entry.path, action: entry.action, bytes: entry.kind === "file" ? entry.size : 0 }));
  const files = all.filter(({ action }) => action !== "unchanged");
  const bytes = files.reduce((sum, file) => sum + file.bytes, 0);
  const result = { files, unchanged: all.length - files.length, bytes, skipped };
  if (options.dryRun) return result;
  // Named by where they really are, which a local symlink can make another place than their path.
  const differing = entries.filter(({ action }) => action === "modified");
  const approvedBy = await confirmOverwriting(
    context,
    differing.map(({ real }) => relativeTo(context.project.root, real)),
  );
  await auditOperation(context, "pull", async (details) => {
    Object.assign(details, { paths, files: files.length, bytes, approved_by: approvedBy });
    if (changing.length > 0) await bringHome(context, changing);
  });
  return result;
}
