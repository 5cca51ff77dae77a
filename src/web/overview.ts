import { statSync } from "node:fs";
import type { Caller } from "../base/caller.ts";
import { asExpected } from "../base/errors.ts";
import { describeTarget } from "../config/target.ts";
import type { Project, Target } from "../config/types.ts";
import { type Progress, readProgress } from "../deploy/progress.ts";
import { listTerminals } from "../terminal/look.ts";
import type { Summary } from "../terminal/protocol.ts";
import { type Approval, waitingApprovals } from "./approvals.ts";

export interface TargetInfo {
  name: string;
  address: string;
  isReadonly: boolean;
  allowsTerminals: boolean;
  hasLogs: boolean;
  /** A `command:` is audited each time, and with `require_confirmation` asks. So the page does not poll it. */
  checksHealth: "freely" | "audited" | "asking";
  progress: Progress | undefined;
}

/** What this machine knows without asking a server. */
export interface Overview {
  project: string;
  root: string;
  /** Why the config cannot be read now. The rest is then from when it last could. */
  problem: string | undefined;
  firstTarget: string | undefined;
  targets: TargetInfo[];
  approvals: Approval[];
  terminals: Summary[];
  /** Changes when the audit log does. */
  auditSize: number;
}

function infoOf(project: Project, target: Target): TargetInfo {
  const { name, mode, healthCheck, requireConfirmation } = target;
  const isCommand = healthCheck !== undefined && "command" in healthCheck;
  return {
    name,
    address: describeTarget(target).slice(name.length + 2, -1),
    isReadonly: mode === "readonly",
    allowsTerminals: mode !== "readonly" && target.allowedCommands.length === 0,
    hasLogs: target.logs.length > 0,
    checksHealth: isCommand ? (requireConfirmation ? "asking" : "audited") : "freely",
    progress: readProgress({ project, target }),
  };
}

export function auditLogsOf(project: Project): string[] {
  return [...new Set([...project.targets.values()].map(({ auditLog }) => auditLog))];
}

/** Gives a way to read the overview again and again. */
export function overviews(
  load: () => Project,
  firstTarget: string | undefined,
  caller: Caller,
): () => Promise<Overview> {
  let lastGood: Project | undefined;
  return async () => {
    let problem: string | undefined;
    try {
      lastGood = load();
    } catch (error) {
      problem = asExpected(error)?.message;
      if (!problem || !lastGood) throw error;
    }
    const project = lastGood;
    const sizes = auditLogsOf(project).map((log) => statSync(`${log}.jsonl`, { throwIfNoEntry: false })?.size ?? 0);
    return {
      project: project.name,
      root: project.root,
      problem,
      firstTarget: firstTarget ?? project.defaultTarget,
      targets: [...project.targets.values()].map((target) => infoOf(project, target)),
      approvals: waitingApprovals(),
      terminals: await listTerminals(project, caller),
      auditSize: sizes.reduce((sum, size) => sum + size, 0),
    };
  };
}
