import { lstatSync, readdirSync, statSync } from "node:fs";
import { sep } from "node:path";
import { BridgeError, errnoOf } from "../../base/errors.ts";
import { keyOf } from "../../base/folders.ts";
import type { Project, Target } from "../../config/types.ts";
import { type LocalEntry, toEntry } from "./entry.ts";
import { AGENT_FILES } from "./ignore/agent-files.ts";
import type { RuleFiles } from "./ignore/git-rules.ts";
import { privatePatterns } from "./ignore/private.ts";
import { IgnoreScope } from "./ignore/scope.ts";

export type { LocalEntry };

export interface LocalTree {
  /** A folder comes before what it holds. */
  entries: LocalEntry[];
  /** Whether a path would be left out, whether or not it exists here. */
  isIgnored(path: string, isFolder: boolean): boolean;
  /** Whether a change at this path could alter the entries. A folder that `include` looks into could. */
  concerns(path: string): boolean;
  /** About files that should be sent and cannot be. */
  warnings: string[];
  /** The absolute paths where ignore rules were looked for, those outside the project included. */
  ruleFiles: RuleFiles;
  /** Changes whenever any ignore rule does. */
  rulesKey: string;
}

/** Paths that an earlier scan found to be sent. Under the same rules they are sent still, and need no matching. */
export interface EarlierScan {
  rulesKey: string | undefined;
  files: { has(path: string): boolean };
}

export interface ScanOptions {
  earlier?: EarlierScan | undefined;
  /** Gets each folder's project-relative path before it is listed. */
  beforeReading?: ((folder: string) => void) | undefined;
}

/** Removed, or replaced by another kind of thing, since its folder was listed. */
const hasVanished = (error: unknown): boolean => ["ENOENT", "ENOTDIR", "EINVAL"].includes(errnoOf(error) ?? "");

/** Carrying on would make what it holds look deleted. */
function unreadable(path: string, error: unknown, hint: string): unknown {
  if (errnoOf(error) === undefined) return error;
  return new BridgeError(`Cannot read ${path} (${errnoOf(error)}), so nothing was synced.`, {
    code: "unreadable",
    hint,
  });
}

function splitLast(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf("/");
  return [path.slice(0, Math.max(slash, 0)), path.slice(slash + 1)];
}

/** Never on Windows, where a relative path is no faster, and not every system resolves it. */
function isCurrentFolder(folder: string): boolean {
  if (process.platform === "win32") return false;
  try {
    const [there, here] = [statSync(folder, { bigint: true }), statSync(".", { bigint: true })];
    return folder === process.cwd() && there.ino === here.ino && there.dev === here.dev;
  } catch {
    return false;
  }
}

class Scan implements LocalTree {
  readonly entries: LocalEntry[] = [];
  readonly warnings: string[] = [];
  readonly ruleFiles: RuleFiles = new Map();
  readonly rulesKey: string;
  /** By the folder's path, and made when first needed. Undefined where nothing inside is sent. */
  private readonly scopes = new Map<string, IgnoreScope | undefined>();
  /** Folders that hold something that is sent. That can be so of an ignored one, where `include` picks something inside. */
  private readonly carriers = new Set<string>();
  private readonly base: string;
  /** What a system call needs before a path. In the project's own folder that is nothing, which is faster. */
  private readonly way: string;

  constructor(
    project: Project,
    target: Pick<Target, "exclude" | "include">,
    private readonly options: ScanOptions,
  ) {
    this.base = project.root.endsWith(sep) ? project.root : project.root + sep;
    this.way = isCurrentFolder(project.root) ? "" : this.base;
    const patterns = { never: privatePatterns(project), include: target.include, exclude: target.exclude };
    try {
      this.scopes.set("", IgnoreScope.ofRoot(project.root, patterns, this.ruleFiles));
      this.walk("");
    } catch (error) {
      throw unreadable(project.root, error, "Check that the project's folder is there, and that you may read it.");
    }
    this.rulesKey = keyOf(patterns, AGENT_FILES, [...this.ruleFiles]);
  }

  readonly isIgnored = (path: string, isFolder: boolean): boolean => {
    if (path === "" || (isFolder && this.carriers.has(path))) return false;
    return !this.sends(path, isFolder);
  };

  readonly concerns = (path: string): boolean => {
    const [folder, name] = splitLast(path);
    const scope = this.scopeOf(folder);
    return scope !== undefined && (scope.sends(name, false) || scope.enter(name) !== undefined);
  };

  private sends(path: string, isFolder: boolean): boolean {
    const [folder, name] = splitLast(path);
    return this.scopeOf(folder)?.sends(name, isFolder) === true;
  }

  private scopeOf(folder: string): IgnoreScope | undefined {
    if (!this.scopes.has(folder)) {
      const [parent, name] = splitLast(folder);
      this.scopes.set(folder, this.scopeOf(parent)?.enter(name));
    }
    return this.scopes.get(folder);
  }

  private walk(folder: string): void {
    this.options.beforeReading?.(folder);
    const names = readdirSync(this.way + folder || ".").sort();
    const isNestedTop = folder !== "" && names.includes(".git");
    const hasIgnoreFile = names.includes(".gitignore");
    if (isNestedTop || hasIgnoreFile) {
      this.scopes.set(folder, this.scopeOf(folder)?.withOwnRules(this.base + folder, isNestedTop, hasIgnoreFile));
    }
    const prefix = folder === "" ? "" : `${folder}/`;
    let previous = "";
    for (const name of names) {
      const path = prefix + name;
      const count = this.entries.length;
      try {
        // A name comes twice only when bytes that are not UTF-8 were replaced in it.
        if (name === previous) this.warnOfName(path);
        else this.visit(path);
      } catch (error) {
        this.entries.length = count;
        if (name.includes("\ufffd") && hasVanished(error)) this.warnOfName(path);
        // A dead mount point cannot even be told from a file, and must not stop the sync once it is ignored.
        else if (!hasVanished(error) && this.concerns(path)) {
          throw unreadable(path, error, "Make it readable, or add it to .gitignore or `exclude`.");
        }
      }
      previous = name;
    }
  }

  private visit(path: string): void {
    const file = this.way + path;
    const stats = lstatSync(file);
    const isFolder = stats.isDirectory();
    const isWanted = this.options.earlier?.files.has(path) || (isFolder ? this.scopeOf(path) : this.sends(path, false));
    const entry = isWanted && toEntry(path, file, stats);
    if (!entry) return;
    const count = this.entries.push(entry);
    if (!isFolder) return;
    this.walk(path);
    if (this.entries.length > count) this.carriers.add(path);
    else if (!this.sends(path, true)) this.entries.pop();
  }

  private warnOfName(path: string): void {
    if (this.sends(path, false)) this.warnings.push(`${path} is not sent: its name is not UTF-8. Rename or ignore it.`);
  }
}

/** Everything that a sync sends. */
export function scanProject(
  project: Project,
  target: Pick<Target, "exclude" | "include">,
  options: ScanOptions = {},
): LocalTree {
  const { earlier } = options;
  if (earlier?.rulesKey !== undefined) {
    // Any folder may hold rules, so only the end of a scan shows whether they are the same.
    try {
      const tree = new Scan(project, target, options);
      if (tree.rulesKey === earlier.rulesKey) return tree;
    } catch {
      // What cannot be read may be ignored by now.
    }
  }
  return new Scan(project, target, { ...options, earlier: undefined });
}

export function asEarlier({ rulesKey, entries }: LocalTree): EarlierScan {
  return { rulesKey, files: new Set(entries.flatMap(({ kind, path }) => (kind === "folder" ? [] : path))) };
}
