import type { RemoteFolder } from "../sync/remote/remote-folder.ts";
import type { Restored } from "../sync/restore.ts";
import type { SyncOptions, SyncResult } from "../sync/sync.ts";
import type { Permits } from "./permits.ts";

/** What the steps of one deploy or rollback share. They fill in its results. */
export interface Deployment {
  id: string;
  /** Its session holds the lock throughout. */
  remote: RemoteFolder;
  permits: Permits;
  sync?: Pick<SyncOptions, "tree" | "approvedRemovals" | "deleted" | "onScan" | "onResult">;
  /** A rollback may leave the last healthy deploy itself, for the one before. */
  mayStepBack?: boolean;
  sent?: DeployResult;
  restored?: Restored;
}

export interface DeployResult {
  id: string;
  /** The files differ from the healthy deploy before, whoever sent them. */
  changed: boolean;
  sync: SyncResult;
}

export function newDeployment(parts: Omit<Deployment, "id">): Deployment {
  return { id: crypto.randomUUID().slice(0, 8), ...parts };
}
