import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { BridgeError, EXIT, usageError } from "../../base/errors.ts";
import { temporaryBeside } from "../../base/files.ts";
import { Leftovers } from "../../base/leftovers.ts";
import { plural } from "../../base/text.ts";
import { isHost } from "../../config/hosts.ts";
import { commitChanges, type LocalChange, relativeTo } from "../../history/commit.ts";
import { digestOfFile } from "../../history/state.ts";
import { takeTurn } from "../../history/turns.ts";
import { writeRecord } from "../../safety/audit.ts";
import { auditOperation } from "../../safety/permits.ts";
import { notePulled } from "../../sync/store/pulled.ts";
import { fileVersion, linkVersion, type Version } from "../../sync/version.ts";
import type { Context } from "../../transport/context.ts";
import { stampOf } from "../fetching.ts";
import { download } from "./download.ts";
import { type PlannedEntry, type PullAction, planPull } from "./plan.ts";

export interface PullResult {
  /** Files and links that were, or in a dry run would be, written. */
  files: { path: string; action: PullAction; bytes: number }[];
  unchanged: number;
  bytes: number;
  skipped: { path: string; reason: string }[];
}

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

/** So that no sync takes them for the project's own, and removes them from the server when they go here. */
function rememberPulled(root: string, entries: PlannedEntry[], staged: Map<string, string>): void {
  const versions = entries.flatMap((entry): [string, Version][] => {
    const file = staged.get(entry.path);
    const version = file ? fileVersion(false, digestOfFile(file)) : entry.kind === "link" && linkVersion(entry.target);
    return version ? [[relativeTo(root, entry.real), version]] : [];
  });
  notePulled(root, versions);
}

async function bringHome(context: Context, entries: PlannedEntry[]): Promise<void> {
  const { root } = context.project;
  const leftovers = new Leftovers(root);
  // In the project, so that files move into place without a copy.
  const folder = leftovers.expect(temporaryBeside(join(root, "pull")));
  let endTurn: (() => void) | undefined;
  try {
    mkdirSync(folder, { mode: 0o700 });
    const files = entries.filter((entry) => entry.kind === "file");
    const staged = await download(context, files, folder);
    endTurn = await takeTurn(root, "files", context.caller);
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
    rememberPulled(root, entries, staged);
    commitChanges(context.project, changes, { operation: "pull" });
  } finally {
    endTurn?.();
    rmSync(folder, { recursive: true, force: true });
    leftovers.forget();
  }
}

/** Brings `paths`, which are under `remote_path`, to the same place in the project: all of it, or none. */
export async function pull(context: Context, paths: string[], options: { dryRun?: boolean } = {}): Promise<PullResult> {
  if (isHost(context.target)) {
    throw usageError(
      `${context.target.name} has no remote_path to pull from.`,
      "Use copy_file, or `remote-bridge cp`.",
    );
  }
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
