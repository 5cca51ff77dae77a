import { join } from "node:path";
import { isAgentFile } from "./agent-files.ts";
import { GitRules, type RuleFiles } from "./git-rules.ts";
import { Include } from "./include.ts";
import { linesOfPatterns, Rules, toByteString } from "./rules.ts";

type Verdict = "sent" | "left_out" | "ask_git";

export type Patterns = Record<"never" | "include" | "exclude", string[]>;

interface Standing {
  /** From the project's root: empty, or ending in a slash. */
  folder: string;
  never: Rules;
  include: Include;
  exclude: Rules;
  /** Undefined inside a folder that git ignores. */
  git: GitRules | undefined;
  /** What holds for a name that neither `include` nor `exclude` matches. */
  inherited: Verdict;
}

/** Decides about the names in a folder: private files first, then an agent's, `include`, `exclude` and git. */
export class IgnoreScope {
  private constructor(private readonly standing: Standing) {}

  /** `ruleFiles` collects the files that git's rules are looked for in. */
  static ofRoot(root: string, { never, include, exclude }: Patterns, ruleFiles: RuleFiles): IgnoreScope {
    return new IgnoreScope({
      folder: "",
      // In any letter case, since a disk at either end may not tell them apart.
      never: Rules.of(linesOfPatterns(never), true),
      include: Include.of(linesOfPatterns(include)),
      exclude: Rules.of(linesOfPatterns(exclude)),
      git: GitRules.above(root, ruleFiles),
      inherited: "ask_git",
    });
  }

  sends(name: string, isFolder: boolean): boolean {
    const bytes = toByteString(name);
    if (this.standing.never.verdict(bytes, isFolder) || this.isUnnamedAgentFile(bytes)) return false;
    const verdict = this.verdictOfConfig(bytes, isFolder);
    return verdict === "ask_git" ? this.standing.git?.ignores(bytes, isFolder) === false : verdict === "sent";
  }

  /** Adds the rules that the folder itself holds, given its absolute path. */
  withOwnRules(folder: string, hasRepository: boolean, hasIgnoreFile: boolean): IgnoreScope {
    let { git } = this.standing;
    if (hasRepository) git = git?.withNestedRepository(folder);
    if (hasIgnoreFile) git = git?.withFile(join(folder, ".gitignore"));
    return git === this.standing.git ? this : new IgnoreScope({ ...this.standing, git });
  }

  /** The scope of a subfolder. Undefined when nothing in it can be sent, so that it need not be read. */
  enter(folder: string): IgnoreScope | undefined {
    const name = toByteString(folder);
    const { never, include, exclude, git, inherited } = this.standing;
    if (never.verdict(name, true) || this.isUnnamedAgentFile(name)) return undefined;
    const verdict = this.verdictOfConfig(name, true);
    const keptByGit = git?.ignores(name, true) === false;
    const isSent = verdict === "ask_git" ? keptByGit : verdict === "sent";
    const reaching = include.enter(name, !isSent && inherited !== "left_out");
    if (!isSent && !reaching.canMatch) return undefined;
    return new IgnoreScope({
      folder: `${this.standing.folder}${name}/`,
      never: never.enter(name),
      include: reaching,
      exclude: exclude.enter(name),
      git: keptByGit ? git?.enter(name) : undefined,
      inherited: isSent ? verdict : "left_out",
    });
  }

  /** `*.json` or `.cursor/` in `include` is no decision to publish a key. */
  private isUnnamedAgentFile(name: string): boolean {
    return isAgentFile(this.standing.folder, name) && !this.standing.include.names(name);
  }

  private verdictOfConfig(name: string, isFolder: boolean): Verdict {
    const { folder, include, exclude, inherited } = this.standing;
    const included = include.rules.verdict(name, isFolder);
    if (included) return "sent";
    if (inherited === "left_out" || isAgentFile(folder, name)) return "left_out";
    // A `!` only takes back its own list's verdict, or `exclude: ["/*", "!/src"]` would send what git ignores in src.
    if (exclude.verdict(name, isFolder)) return "left_out";
    return included === false ? "ask_git" : inherited;
  }
}
