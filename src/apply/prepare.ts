import { join } from "node:path";
import { BridgeError, EXIT } from "../base/errors.ts";
import { readIfPresent } from "../base/files.ts";
import { commitChanges, type LocalChange } from "../history/commit.ts";
import { sameState, stateOf } from "../history/state.ts";
import { type HistoryEntry, keptCopy, readableEntries } from "../history/store.ts";
import { parseAnswer } from "../parse/answer.ts";
import { unusable } from "../parse/refusal.ts";
import type { AgentWrites, Skipped, Step, Unplaced } from "../parse/types.ts";
import { CodeSearch } from "../parse/unplaced.ts";
import type { ProjectFolder } from "../safety/project-paths.ts";
import { type PlannedFile, planFiles, refuseStalePlan } from "./plan.ts";
import { projectFiles } from "./project-files.ts";

/** All that an answer asks for, worked out in full. */
export interface Plan {
  digest: string;
  files: PlannedFile[];
  /** The record of an earlier apply that made the answer's edits already. There are then no `files`. */
  applied: HistoryEntry | undefined;
  steps: Step[];
  skipped: Skipped[];
  /** Those of the skipped blocks that hold a change which the project lacks. */
  unplaced: Unplaced[];
  /** The files that the AI tool failed to write, although it did other work. */
  denied: string[];
}

/**
 * An answer that is piped in again counts as applied only while its files are exactly as it left them. With `--last`,
 * later edits to them are the user's repairs, and stay.
 */
function appliedBefore(root: string, digest: string, isRetry: boolean): HistoryEntry | undefined {
  const entry = readableEntries(root).find(({ answer }) => answer === digest);
  const states = (entry?.changes ?? []).map(({ path, before, after }) => {
    const now = stateOf(join(root, path));
    return sameState(now, after) ? "applied" : sameState(now, before) ? "reverted" : "edited";
  });
  if (states.every((state) => state === "applied")) return entry;
  if (!isRetry || states.every((state) => state === "reverted")) return undefined;
  if (!states.includes("reverted")) return entry;
  throw new BridgeError("Only some of the last answer's edits are in place.", {
    code: "partly_applied",
    hint: "Run `remote-bridge undo`, then `remote-bridge apply --last`.",
    exitCode: EXIT.usage,
  });
}

function deniedError({ denied }: AgentWrites): BridgeError {
  return unusable(
    `The AI tool was not allowed to write ${denied.slice(0, 5).join(", ")}, or failed to, and its answer has no edits.`,
    "Nothing was changed. Let it edit: claude --permission-mode acceptEdits, codex exec --sandbox workspace-write, gemini --approval-mode auto_edit. Or give it the text of `remote-bridge prompt`.",
    "answer_error",
  );
}

interface PlanOptions {
  force: boolean;
  isRetry?: boolean;
  /** An earlier apply of the same answer. */
  recorded?: HistoryEntry | undefined;
}

/** Reads the project, and changes nothing. */
export function planAnswer(project: ProjectFolder, answer: Buffer, { isRetry, force, recorded }: PlanOptions): Plan {
  // Which block is which file can depend on the files that exist, so an applied answer is read as it was then.
  const existed = new Map(recorded?.changes.map(({ path, before }) => [path, before.kind !== "absent"]));
  const files = projectFiles(project);
  const parsed = parseAnswer(answer, { ...files, isFile: (path) => existed.get(path) ?? files.isFile(path) });
  const { edits, steps, intent, agent } = parsed;
  // A file that needed no change then is not in the record, and may need one now.
  const applied = isRetry || edits.every(({ path }) => existed.has(path)) ? recorded : undefined;
  const planned = planFiles(project, applied ? [] : edits, files, { intent, force });
  if (agent.denied.length > 0 && !agent.wrote && !applied && planned.files.length === 0) throw deniedError(agent);
  const written = new Map(planned.files.map(({ path, after }) => [path, after?.toString()]));
  const outcome = {
    ...files,
    read: (path: string) => written.get(path) ?? files.read(path),
    list: () => [...written.keys(), ...files.list()],
  };
  const unplaced = [...parsed.unplaced, ...planned.unplaced];
  const search = new CodeSearch(outcome);
  return {
    digest: digestOf(answer),
    applied,
    files: planned.files,
    steps,
    skipped: [...parsed.skipped, ...planned.skipped, ...unplaced.map(({ line, reason }) => ({ line, reason }))],
    // An agent that edits by itself shows code only to explain it.
    unplaced: agent.wrote ? [] : unplaced.filter((block) => !search.finds(block)),
    denied: agent.wrote ? agent.denied : [],
  };
}

function digestOf(answer: Buffer): string {
  return Bun.SHA256.hash(answer, "hex");
}

/** As `planAnswer`, in the light of the project's history. */
export function prepare(project: ProjectFolder, answer: Buffer, options: { isRetry: boolean; force: boolean }): Plan {
  const recorded = appliedBefore(project.root, digestOf(answer), options.isRetry);
  return planAnswer(project, answer, { ...options, recorded });
}

/** The files that the answer deletes or moves away, with what they held: the server's copy goes if it is the same. */
export function deletedFiles({ files, applied }: Plan): { path: string; content: Buffer }[] {
  if (!applied) return files.flatMap(({ path, before, after }) => (before && !after ? { path, content: before } : []));
  return applied.changes.flatMap(({ path, before, after }) => {
    const content =
      before.kind === "file" && after.kind === "absent" && readIfPresent(keptCopy(applied.folder, before));
    return content ? { path, content } : [];
  });
}

/** The files that the answer edits, with what they held: a teammate's version that was here is not undone by the edit. */
export function replacedFiles({ files }: Plan): { path: string; content: Buffer }[] {
  return files.flatMap(({ path, before, after }) => (before && after ? { path, content: before } : []));
}

export function writeFiles(project: ProjectFolder, { files, digest }: Plan): void {
  refuseStalePlan(files);
  const changes = files.map(
    ({ path, after, mode }): LocalChange =>
      after ? { kind: "write", path, content: after, mode } : { kind: "delete", path },
  );
  commitChanges(project, changes, { operation: "apply", answer: digest });
}
