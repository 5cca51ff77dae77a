import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { relativeTo } from "../history/commit.ts";
import { statsOf } from "../history/state.ts";
import { Content } from "../parse/edit/content.ts";
import { Misfit } from "../parse/edit/misfit.ts";
import { type ProjectFolder, resolveEntry, resolveForWriting } from "../safety/project-paths.ts";

/** A file as it is on the disk, and as the answer so far would leave it. */
export interface Draft {
  path: string;
  real: string;
  /** The line of the answer that last touched it. */
  line: number;
  /** A symlink, which can only be deleted, counts as empty. */
  before: { bytes: Buffer; mode: number; isLink: boolean } | undefined;
  content: Content | undefined;
  mode: number | undefined;
  /** The file that it was moved or copied from. */
  source: Draft | undefined;
}

const RELATIVE = "Use a plain path, relative to the project.";

/** The files that an answer touches. Two names for one file share a draft. */
export class Drafts {
  private readonly byPlace = new Map<string, Draft>();
  private readonly places = new Map<string, string>();

  constructor(private readonly project: ProjectFolder) {}

  get all(): Draft[] {
    return [...this.byPlace.values()];
  }

  /** The file that a write to `path` would reach. */
  file(path: string, line: number): Draft {
    const entry = this.entry(path, line);
    if (!entry.before?.isLink) return entry;
    if (!entry.content) throw new Misfit("the answer both deletes this symlink and writes to it.", "Do one at a time.");
    return this.at(resolveForWriting(this.project, path), line);
  }

  /** What is at `path` itself, even if that is a symlink. */
  entry(path: string, line: number): Draft {
    if (/^(?:~[\w-]*\/|[a-z]:|\$\{?[A-Z_]+\}?\/|%\w+%)/i.test(path) && !/^\$\{?[a-z]/.test(path)) {
      throw new Misfit("the path is outside the project.", RELATIVE);
    }
    if (/[\p{Cc}\u202a-\u202e\u2066-\u2069]|\/$/u.test(path)) throw new Misfit("this is not a file's name.", RELATIVE);
    const real = this.places.get(path) ?? resolveEntry(this.project, path);
    this.places.set(path, real);
    return this.at(real, line);
  }

  /** Throws if a file would have to be a folder. */
  checkFoldersOf({ real }: Draft): void {
    for (let above = dirname(real); above.length > this.project.root.length; above = dirname(above)) {
      const draft = this.byPlace.get(above);
      if (draft ? !draft.content : statsOf(above)?.isDirectory() !== false) continue;
      throw new Misfit(`${relativeTo(this.project.root, above)} is a file, not a folder.`, "Use another path.");
    }
  }

  private at(real: string, line: number): Draft {
    const draft = this.byPlace.get(real) ?? this.read(real);
    draft.line = line;
    this.byPlace.set(real, draft);
    return draft;
  }

  private read(real: string): Draft {
    const stats = statsOf(real);
    const isLink = stats?.isSymbolicLink() ?? false;
    if (stats && !stats.isFile() && !isLink) {
      throw new Misfit(`this is ${stats.isDirectory() ? "a folder" : "not a plain file"}.`, "Name a file.");
    }
    const before = stats && { bytes: isLink ? Buffer.alloc(0) : readFileSync(real), mode: stats.mode & 0o7777, isLink };
    const path = relativeTo(this.project.root, real);
    return {
      path,
      real,
      line: 0,
      before,
      content: before && new Content(before.bytes),
      mode: before?.mode,
      source: undefined,
    };
  }
}
