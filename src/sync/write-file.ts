import { BridgeError, usageError } from "../base/errors.ts";
import { auditOperation, authorizeChange, refuseIfReadonly } from "../safety/permits.ts";
import type { Context } from "../transport/context.ts";
import { normalizeRelative } from "./local/selection.ts";
import type { DesiredEntry, Plan } from "./model.ts";
import { ancestorsOf, ROOT } from "./paths.ts";
import { startPlan } from "./plan/notes.ts";
import { commit } from "./remote/commit.ts";
import { type RemoteFolder, withRemoteFolder } from "./remote/remote-folder.ts";
import { statRemote } from "./remote/stat.ts";
import { warnOfAccess } from "./report-kept.ts";
import { FOLDER, fileVersion, isExecutable, isFile } from "./version.ts";

export interface WriteOptions {
  /** What the `require_confirmation` question shows. The path alone by default. */
  subject?: string[];
  /** The caller has already asked. */
  approved?: boolean;
}

export interface WriteResult {
  created: boolean;
  /** Where on the server the replaced version is kept. */
  backup: string | undefined;
}

/** Called under the lock. If the file changes from then on, it is not written. */
type Content = () => Promise<Uint8Array>;

/** The ledger goes on naming the project's version, so the next sync treats this as any edit made on the server. */
async function planWrite(remote: RemoteFolder, path: string, make: Content): Promise<Plan> {
  const snapshot = await statRemote(remote, [path]);
  const content = await make();
  const plan = startPlan(remote.known.ledger, snapshot);
  const add = (desired: Omit<DesiredEntry, "claim">, isFit: boolean): void => {
    const found = snapshot.versions.get(desired.path);
    if (found !== undefined && !isFit) {
      const message = `Cannot write ${path}: ${desired.path} is not a plain ${desired.kind} on the server.`;
      throw usageError(message, "Name a file by its real path. Symlinks are never followed.");
    }
    if (found === FOLDER) return;
    plan.changes.push({
      path: desired.path,
      found,
      desired: { ...desired, claim: "keep" },
      backup: found ? "backups" : undefined,
    });
  };
  for (const folder of ancestorsOf(path)) {
    add(
      { path: folder, kind: "folder", executable: true, version: FOLDER, source: {} },
      snapshot.versions.get(folder) === FOLDER,
    );
  }
  const executable = isExecutable(snapshot.versions.get(path));
  const version = fileVersion(executable, Bun.SHA256.hash(content, "hex"));
  add({ path, kind: "file", executable, version, source: { content } }, isFile(snapshot.versions.get(path)));
  // A rollback leaves alone what is not the project's.
  return { ...plan, journaled: plan.ledger.files.has(path) };
}

/** Replaces or creates one file, given relative to `remote_path`. Guards and audits the change itself. */
export async function writeRemoteFile(
  context: Context,
  relativePath: string,
  content: Content,
  options: WriteOptions = {},
): Promise<WriteResult> {
  refuseIfReadonly(context, "write");
  const path = normalizeRelative(relativePath);
  if (path === ROOT) throw usageError("Cannot write to remote_path itself.", "Name a file in it.");
  const change = { operation: "write", title: "Write this file?", subject: options.subject ?? [path] };
  if (!options.approved) await authorizeChange(context, change);
  return auditOperation(context, "write", (details) =>
    withRemoteFolder(context, { lockFor: "write" }, async (remote) => {
      details.file = path;
      const plan = await planWrite(remote, path, content);
      const result = await commit(remote, plan, { follow: () => remote.session.finish() });
      if (result.outcome !== "done") {
        const hint = "Try again.";
        throw new BridgeError(`${path} changed on the server meanwhile, and was not written.`, {
          code: "sync_unsettled",
          hint,
        });
      }
      warnOfAccess(context.caller, result.lostAccess);
      const created = !plan.snapshot.versions.has(path);
      return { created, backup: created ? undefined : `${result.backupFolders.backups}/${path}` };
    }),
  );
}
