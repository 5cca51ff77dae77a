import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { BridgeError, errnoOf, messageOf } from "../base/errors.ts";
import { statsOf } from "../history/state.ts";
import { Content, canCreate, type Leeway } from "../parse/edit/content.ts";
import { Misfit } from "../parse/edit/misfit.ts";
import type { Finding } from "../parse/edit/whole-file.ts";
import { type Problem, Refusal } from "../parse/refusal.ts";
import type { Edit, ProjectFiles, Skipped, Unplaced } from "../parse/types.ts";
import { unplacedCode } from "../parse/unplaced.ts";
import type { ProjectFolder } from "../safety/project-paths.ts";
import { type Draft, Drafts } from "./drafts.ts";

/** One file's change. `before` is undefined for a new file, and `after` for a deleted one. */
export interface PlannedFile {
  path: string;
  real: string;
  before: Buffer | undefined;
  after: Buffer | undefined;
  /** Set where the mode is not simply kept, or the usual one of a new file. */
  mode: number | undefined;
  source: { path: string; bytes: Buffer } | undefined;
}

const MOST_PROBLEMS = 10;

function withExecutable(mode: number | undefined, executable: boolean): number {
  const plain = mode ?? 0o666 & ~process.umask();
  return executable ? plain | ((plain & 0o444) >> 2) : plain & ~0o111;
}

function existing({ content }: Draft): Content {
  if (content) return content;
  throw new Misfit("there is no such file.", "Give the path from the project's root, or give a new file whole.");
}

/** A file that is missing has been deleted already, unless the answer has its folder wrong. */
function draftDeletion(draft: Draft, expected: string[], files: ProjectFiles): void {
  const isMisplaced = (): boolean =>
    files.list().some((path) => path.endsWith(`/${draft.path}`) || posix.basename(draft.path) === path);
  if (draft.content || isMisplaced()) existing(draft).checkDeleting(draft.before?.isLink ? [] : expected);
  draft.content = undefined;
}

function draftMove(draft: Draft, target: Draft, kind: "move" | "copy"): void {
  const isMade =
    kind === "move"
      ? !draft.content && target.content
      : draft.content && target.content?.toBytes().equals(draft.content.toBytes());
  if (isMade) return;
  const content = existing(draft);
  if (target === draft) return;
  if (draft.before?.isLink) throw new Misfit("this is a symlink.", "Use a command to move it.");
  if (target.content || target.before?.isLink) {
    throw new Misfit(`${target.path} exists already.`, "Delete it first, or use another name.");
  }
  Object.assign(target, { content: new Content(content.toBytes()), mode: draft.mode, source: draft.source ?? draft });
  if (kind === "move") draft.content = undefined;
}

function draftEdit(drafts: Drafts, edit: Edit, files: ProjectFiles, leeway: Leeway): Finding {
  const { path, line } = edit;
  const draft = edit.kind === "delete" || edit.kind === "move" ? drafts.entry(path, line) : drafts.file(path, line);
  switch (edit.kind) {
    case "delete":
      draftDeletion(draft, edit.lines, files);
      return "whole";
    case "mode":
      existing(draft);
      draft.mode = withExecutable(draft.mode, edit.executable);
      return "whole";
    case "move":
    case "copy":
      draftMove(draft, drafts.entry(edit.to, line), edit.kind);
      return "whole";
    default: {
      const content = draft.content ?? (canCreate(edit) ? new Content() : existing(draft));
      const finding = content.apply(edit, leeway);
      if (finding === "whole") draft.content = content;
      return finding;
    }
  }
}

/** Undefined for a file that stays as it is. */
function finish(drafts: Drafts, draft: Draft): PlannedFile | undefined {
  const { path, real, before, content, source } = draft;
  const after = content?.toBytes();
  if (after ? before?.bytes.equals(after) && draft.mode === before.mode : !before) return undefined;
  if (after && !before) drafts.checkFoldersOf(draft);
  const isScript = draft.mode === undefined && /^#! ?\//.test(after?.toString("latin1", 0, 4) ?? "");
  const mode = isScript ? withExecutable(undefined, true) : draft.mode === before?.mode ? undefined : draft.mode;
  const origin = source?.before && { path: source.path, bytes: source.before.bytes };
  return { path, real, before: before?.bytes, after, mode, source: after && origin };
}

function problemOf(error: unknown, { line, path }: { line: number; path: string }): Problem {
  if (error instanceof Misfit) return { line: error.line ?? line, path, reason: error.message, repair: error.repair };
  if (error instanceof BridgeError) return { line, reason: error.message, repair: error.hint, code: error.code };
  if (errnoOf(error) === undefined) throw error;
  return {
    line,
    path,
    reason: `it cannot be read (${messageOf(error)}).`,
    repair: "Check the path and its permissions.",
  };
}

/** Works out every file's new bytes, and changes nothing. Throws one refusal with each file's first problem. */
export function planFiles(
  project: ProjectFolder,
  edits: Edit[],
  evidence: ProjectFiles,
  leeway: Leeway,
): { files: PlannedFile[]; skipped: Skipped[]; unplaced: Unplaced[] } {
  const drafts = new Drafts(project);
  const problems = new Map<string, Problem>();
  const attempt = (place: { line: number; path: string }, work: () => void): void => {
    if (problems.has(place.path) || problems.size === MOST_PROBLEMS) return;
    try {
      work();
    } catch (error) {
      problems.set(place.path, problemOf(error, place));
    }
  };
  const files: PlannedFile[] = [];
  const skipped = new Map<number, string>();
  const unplaced: Unplaced[] = [];
  for (const edit of edits) {
    attempt(edit, () => {
      const { line, path } = edit;
      const finding = draftEdit(drafts, edit, evidence, leeway);
      if (finding === "quotation") skipped.set(line, `it only quotes lines of ${path}`);
      if (finding !== "unplaced" || edit.kind !== "whole") return;
      const reason = `nothing says that it is the whole of ${path}; to change a part, use SEARCH/REPLACE`;
      unplaced.push(unplacedCode({ line, reason }, path, edit.lines));
    });
  }
  for (const draft of drafts.all) {
    attempt(draft, () => {
      const file = finish(drafts, draft);
      if (file) files.push(file);
      else if (!draft.before?.isLink && !skipped.has(draft.line) && !unplaced.some(({ line }) => line === draft.line)) {
        skipped.set(draft.line, `${draft.path} ${draft.content ? "has this content" : "is gone"} already`);
      }
    });
  }
  const [first, ...others] = problems.values();
  if (first) throw new Refusal([first, ...others]);
  return { files, unplaced, skipped: [...skipped].map(([line, reason]) => ({ line, reason })) };
}

/** A question can stay open for minutes, while an editor saves one of the files. */
export function refuseStalePlan(files: PlannedFile[]): void {
  const isStale = ({ real, before }: PlannedFile): boolean => {
    const stats = statsOf(real);
    return stats && before ? stats.isFile() && !readFileSync(real).equals(before) : !!stats !== !!before;
  };
  const stale = files.find(isStale);
  if (!stale) return;
  throw new BridgeError(`${stale.path} changed while the answer was being applied, so nothing was written.`, {
    code: "file_changed",
    hint: "Run `remote-bridge apply --last` to apply the answer to the file as it is now.",
  });
}
