import type { BridgeError } from "../base/errors.ts";
import type { DeployResult } from "../deploy/deployment.ts";
import type { SyncResult } from "../sync/sync.ts";

export type WatchReport =
  | { event: "sync"; ms: number; result: SyncResult }
  | { event: "deploy"; ms: number; result: DeployResult }
  | { event: "run"; ms: number; command: string }
  | { event: "sync" | "deploy" | "run"; error: BridgeError };

export interface WatchState {
  /** `behind`: the last attempt failed, so the server lacks something. */
  phase: "idle" | "sending" | "behind";
  files: number;
  /** Set when polling. */
  intervalSeconds: number | undefined;
  /** Whether a failed attempt will be repeated without a save. */
  willRetry: boolean;
}

export interface WatchOptions {
  /** Polls, rather than asking for file events. */
  intervalSeconds?: number | undefined;
  deploy?: boolean;
  /** A command for after each sync that changed something. */
  run?: string | undefined;
  report(report: WatchReport): void;
  showState(state: WatchState): void;
}
