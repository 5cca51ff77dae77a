import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { writePrivate } from "../../base/files.ts";
import { keyOf, statePath } from "../../base/folders.ts";
import type { Context } from "../../transport/context.ts";
import { warnOf } from "../report.ts";
import { readNote } from "../store/notes.ts";
import { fieldsOf, git } from "./git.ts";
import { ownGitFolderOf, repositoryAround } from "./ignore/git-rules.ts";
import { privatePatterns } from "./ignore/private.ts";
import { linesOfPatterns, Rules, toByteString } from "./ignore/rules.ts";
import type { LocalTree } from "./scan.ts";

const MOST_NAMED = 20;

interface Named {
  /** Of the index and the rules. While it is the same, git need not be asked. */
  key: string;
  paths: string[];
}

function trackedAndIgnored({ project, target }: Context, tree: LocalTree): string[] {
  const sent = new Set(tree.entries.map(({ path }) => path));
  const meant = [privatePatterns(project), target.exclude, target.shared].map((list) =>
    Rules.of(linesOfPatterns(list)),
  );
  return fieldsOf(git(project.root, ["ls-files", "-z", "--recurse-submodules"])).filter(
    (path) =>
      !sent.has(path) &&
      tree.isIgnored(path, false) &&
      !meant.some((rules) => rules.verdict(toByteString(path), false)) &&
      existsSync(join(project.root, path)),
  );
}

/** git keeps a tracked file that an ignore rule matches, and a sync leaves it out. Says so once for each such file. */
export function warnOfTrackedIgnored(context: Context, tree: LocalTree, { remembers }: { remembers: boolean }): void {
  const { project, target, caller } = context;
  const top = repositoryAround(project.root);
  const index = top && statSync(join(ownGitFolderOf(top), "index"), { throwIfNoEntry: false });
  if (!index) return;
  const file = statePath("sync", "named", `${keyOf(project.root, target.name)}.json`);
  const key = `${index.size} ${index.mtimeMs} ${tree.rulesKey}`;
  const named = readNote<Named>(file);
  if (named?.key === key) return;
  const paths = trackedAndIgnored(context, tree);
  const known = new Set(named?.paths);
  const fresh = paths.filter((path) => !known.has(path));
  const advice = "To send one, list it under `include`. This is not said again.";
  warnOf(caller, fresh, (files) => `Not sending ${files} that git tracks but an ignore rule matches`, {
    advice,
    most: MOST_NAMED,
  });
  try {
    if (remembers) writePrivate(file, JSON.stringify({ v: 1, key, paths }));
  } catch {
    // It is then said again.
  }
}
