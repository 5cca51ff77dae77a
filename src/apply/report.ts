import { decodeText } from "../base/encoding.ts";
import type { Policy, Target } from "../config/types.ts";
import { splitLines } from "../parse/edit/content.ts";
import type { Skipped } from "../parse/types.ts";
import { DEFAULT_POLICY, judge, type Verdict } from "../safety/gate.ts";
import type { Sources } from "../safety/scripts/sources.ts";
import type { Kept } from "../sync/model.ts";
import type { Choice } from "./choose.ts";
import type { PlannedFile } from "./plan.ts";
import type { Plan } from "./prepare.ts";
import { sourcesOfPlan } from "./sources.ts";

export interface FileReport {
  path: string;
  action: "created" | "modified" | "deleted";
  /** The file that it was moved or copied from. */
  from: string | undefined;
  added: number;
  removed: number;
}

export interface CommandReport {
  command: string;
  verdict: Verdict;
  reasons: string[];
  /** Null for a command that did not run. */
  exit_code: number | null;
  /** Set when the answer goes to a group, where each command is listed once for each target. */
  target?: string;
}

/** The fields of `apply --json`, on failure too. */
export interface ApplyReport {
  files: FileReport[];
  commands: CommandReport[];
  skipped: Skipped[];
  /** Whether the files in `files` have been written, and so whether `undo` has anything to take back. */
  written: boolean;
  already_applied: boolean;
  /** Written here, but kept from the server by .gitignore or `exclude`. */
  not_sent: string[];
  /** What the sync sent to the servers and removed from them, whoever had edited it. */
  sent: string[];
  removed: string[];
  /** What stays as a server has it. */
  kept: Kept[];
  deployed: boolean;
}

export function emptyReport(): ApplyReport {
  return {
    files: [],
    commands: [],
    skipped: [],
    written: false,
    already_applied: false,
    not_sent: [],
    sent: [],
    removed: [],
    kept: [],
    deployed: false,
  };
}

/** Undefined for a binary file. */
export function textOf(bytes: Buffer | undefined): string | undefined {
  const { text } = decodeText(bytes ?? Buffer.alloc(0));
  return text.includes("\0") ? undefined : text;
}

/** Counts without aligning the two versions, which keeps it linear. A line that only moved is not counted. */
function countLines(before: Buffer | undefined, after: Buffer | undefined): { added: number; removed: number } {
  const [old, now] = [splitLines(textOf(before) ?? ""), splitLines(textOf(after) ?? "")];
  const spare = new Map<string, number>();
  if (now.length > 0) for (const line of old) spare.set(line, (spare.get(line) ?? 0) + 1);
  let kept = 0;
  for (const line of now) {
    const count = spare.get(line) ?? 0;
    if (count === 0) continue;
    spare.set(line, count - 1);
    kept++;
  }
  return { added: now.length - kept, removed: old.length - kept };
}

function reportFile({ path, before, after, source }: PlannedFile): FileReport {
  const action = after ? (before ? "modified" : "created") : "deleted";
  return { path, action, from: source?.path, ...countLines(before ?? source?.bytes, after) };
}

function judgeCommands({ scripts }: Choice, policy: Policy, sources: Sources): CommandReport[] {
  const commands = scripts.map(({ script }) => script);
  return commands.map((command, index) => {
    const { verdict, reasons } = judge(command, policy, { after: commands.slice(0, index), sources });
    return { command, verdict, reasons, exit_code: null };
  });
}

/** With no target, the built-in rules give the verdicts. */
export function reportPlan(plan: Plan, choice: Choice, targets: Target[], root: string): ApplyReport {
  const sources = sourcesOfPlan(root, plan);
  const commands =
    targets.length < 2
      ? judgeCommands(choice, targets[0] ?? DEFAULT_POLICY, sources)
      : targets.flatMap((target) =>
          judgeCommands(choice, target, sources).map((entry) => ({ ...entry, target: target.name })),
        );
  const skipped = [...plan.skipped, ...choice.skipped].sort((left, right) => left.line - right.line);
  return {
    ...emptyReport(),
    files: plan.files.map(reportFile),
    commands,
    skipped,
    already_applied: plan.applied !== undefined,
  };
}
