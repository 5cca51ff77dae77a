import { join } from "node:path";
import { seenInGit } from "./local/git-history.ts";
import type { Evidence, FileChange, Plan, SyncIntent, SyncScope } from "./model.ts";
import type { MissedAt } from "./plan/checkouts.ts";
import { askServer } from "./remote/evidence.ts";
import type { RemoteFolder } from "./remote/remote-folder.ts";
import { headOf, kindByContent, mayBeDatabase } from "./shared/kinds.ts";
import { sizeOf } from "./signature.ts";
import { fileVersion, hasSameContent } from "./version.ts";

/** The paths where this checkout has had the version that another one synced: now, before an answer, or in git. */
async function findSeen(
  remote: RemoteFolder,
  { ledger, snapshot }: Plan,
  changes: FileChange[],
  evidence: Evidence,
  intent: SyncIntent,
): Promise<string[]> {
  const earlier = new Map(
    [...(intent.deleted ?? []), ...(intent.replaced ?? [])].map(({ path, content }) => [path, content]),
  );
  const seen: string[] = [];
  const unseen = [];
  for (const { path, desired } of changes) {
    const found = snapshot.versions.get(path);
    const version = evidence.otherProjects.has(path) ? found : ledger.files.get(path);
    const content = earlier.get(path);
    const had = [
      evidence.pulled.get(path),
      content && fileVersion(false, Bun.SHA256.hash(content, "hex")),
      desired && version !== found ? await remote.local.versionOf(desired) : desired?.version,
    ];
    const size = version === found ? sizeOf(snapshot.signatures.get(path) ?? "") : undefined;
    if (had.some((each) => hasSameContent(each, version))) seen.push(path);
    else unseen.push({ path, version, size });
  }
  return [...seen, ...seenInGit(remote.context.project.root, unseen)];
}

/** Finds out what decides about the changes that are in doubt, and adds it to `evidence`. */
export async function gatherEvidence(
  remote: RemoteFolder,
  plan: Plan,
  changes: FileChange[],
  {
    evidence,
    missedAt,
    scope,
    intent,
  }: { evidence: Evidence; missedAt: MissedAt; scope: SyncScope; intent: SyncIntent },
): Promise<void> {
  for (const { path, desired } of changes) {
    const size = desired?.kind === "file" && desired.source.entry?.size;
    const kind =
      size && (size < 20_000 || mayBeDatabase(size)) && kindByContent(headOf(join(remote.context.project.root, path)));
    if (kind) evidence.kinds.set(path, kind);
    if (desired && evidence.pulled.has(path)) desired.version = await remote.local.versionOf(desired);
  }
  await askServer(remote, plan, changes, evidence, scope);
  const contested = changes.filter(({ path }) => evidence.otherProjects.get(path) ?? missedAt(path));
  for (const path of await findSeen(remote, plan, contested, evidence, intent)) evidence.seen.add(path);
}
