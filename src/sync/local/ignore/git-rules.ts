import { existsSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { readGitSettings } from "./git-config.ts";
import { readRuleFile } from "./rule-file.ts";
import { linesOfIgnoreFile, Rules, toByteString } from "./rules.ts";

const pointer = (path: string): string | undefined => readRuleFile(path)?.toString().trim();

/** Where a checkout keeps its index. In a submodule or a worktree, `.git` is a file that points there. */
export function ownGitFolderOf(top: string): string {
  return resolve(top, pointer(join(top, ".git"))?.replace(/^gitdir: */, "") ?? ".git");
}

/** Where a repository keeps `config` and `info/`. */
export function gitFolderOf(top: string): string {
  const own = ownGitFolderOf(top);
  return resolve(own, pointer(join(own, "commondir")) ?? ".");
}

export function repositoryAround(folder: string): string | undefined {
  if (existsSync(join(folder, ".git"))) return folder;
  return dirname(folder) === folder ? undefined : repositoryAround(dirname(folder));
}

/** Every file that rules were looked for in, with a key of what it held. */
export type RuleFiles = Map<string, string>;

interface Origin {
  inRepository: boolean;
  ignoreCase: boolean;
  consulted: RuleFiles;
}

/** What git ignores in one folder. Names are byte strings. */
export class GitRules {
  private constructor(
    private readonly origin: Origin,
    /** The nearest `.gitignore` first, since it overrules the others. */
    private readonly matchers: Rules[] = [],
  ) {}

  /** The rules that reach `root` from outside: its repository's, and those of the folders above it. */
  static above(root: string, consulted: RuleFiles): GitRules {
    const none = new GitRules({ inRepository: false, ignoreCase: false, consulted });
    const top = repositoryAround(root);
    if (top === undefined) return none;
    let rules = none.ofRepository(top);
    let folder = top;
    for (const name of relative(top, root).split(sep).filter(Boolean)) {
      rules = rules.withFile(join(folder, ".gitignore"));
      // A project that the repository ignores whole, as a repository of dotfiles does, is no part of it.
      if (rules.ignores(toByteString(name), true)) return none;
      rules = rules.enter(toByteString(name));
      folder = join(folder, name);
    }
    return rules;
  }

  ignores(name: string, isFolder: boolean): boolean {
    for (const matcher of this.matchers) {
      const verdict = matcher.verdict(name, isFolder);
      if (verdict !== undefined) return verdict;
    }
    return false;
  }

  enter(name: string): GitRules {
    const matchers = this.matchers.map((matcher) => matcher.enter(name));
    return new GitRules(this.origin, matchers);
  }

  withFile(path: string): GitRules {
    const { consulted, ignoreCase } = this.origin;
    const bytes = readRuleFile(path);
    consulted.set(path, `${ignoreCase} ${bytes && Bun.hash(bytes)}`);
    if (!bytes) return this;
    return new GitRules(this.origin, [Rules.of(linesOfIgnoreFile(bytes), ignoreCase), ...this.matchers]);
  }

  /** For a folder that holds a `.git`. As in git, an outer repository's rules stop at an inner one. */
  withNestedRepository(top: string): GitRules {
    if (!existsSync(join(gitFolderOf(top), "HEAD"))) return this;
    const inner = this.ofRepository(top);
    return this.origin.inRepository ? inner : new GitRules(inner.origin, [...inner.matchers, ...this.matchers]);
  }

  private ofRepository(top: string): GitRules {
    const gitFolder = gitFolderOf(top);
    const { ignoreCase, excludesFile } = readGitSettings(gitFolder);
    return new GitRules({ ...this.origin, inRepository: true, ignoreCase })
      .withFile(resolve(top, excludesFile))
      .withFile(join(gitFolder, "info", "exclude"));
  }
}
