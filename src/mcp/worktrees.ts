import { existsSync, realpathSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { gitFolderOf, repositoryAround } from "../sync/local/ignore/git-rules.ts";

/** Claude Code's, which a hook may make without git. */
const AGENT_WORKTREES = join(".claude", "worktrees");

function isSameFolder(one: string, other: string): boolean {
  return existsSync(one) && existsSync(other) && realpathSync(one) === realpathSync(other);
}

export function hasWorktrees(root: string): boolean {
  const top = repositoryAround(root);
  return (
    existsSync(join(root, AGENT_WORKTREES)) || (top !== undefined && existsSync(join(gitFolderOf(top), "worktrees")))
  );
}

/** If `folder` is in another worktree of the project at `root`: the project's folder there. */
export function inWorktree(root: string, folder: string): string | undefined {
  if (folder === root) return undefined;
  const [top, other] = [repositoryAround(root), repositoryAround(folder)];
  if (top !== undefined && other !== undefined && top !== other && isSameFolder(gitFolderOf(top), gitFolderOf(other))) {
    return join(other, relative(top, root));
  }
  const base = join(root, AGENT_WORKTREES) + sep;
  return folder.startsWith(base) ? base + folder.slice(base.length).split(sep)[0] : undefined;
}
