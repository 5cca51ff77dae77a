import {
  chmodSync,
  chownSync,
  constants,
  copyFileSync,
  linkSync,
  mkdirSync,
  rmdirSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { temporaryBeside } from "../base/files.ts";
import type { Leftovers } from "../base/leftovers.ts";
import { rename } from "../base/rename.ts";
import { statsOf } from "./state.ts";

/** Without `mode`, an existing file keeps its own, and a new one gets the usual one. */
export type NewContent =
  | { kind: "write"; content: Uint8Array; mode?: number | undefined }
  /** A finished temporary file, anywhere. It is linked or copied into place, and its maker removes it afterwards. */
  | { kind: "staged"; file: string; mode?: number | undefined }
  | { kind: "copy"; file: string; mode?: number | undefined }
  | { kind: "link"; target: string };

function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/** Steps on the disk that can be taken back. Going back only renames and removes, so a full disk cannot prevent it. */
export class Transaction {
  readonly createdFolders: string[] = [];
  private readonly reversals: (() => void)[] = [];
  private readonly setAside: string[] = [];

  constructor(private readonly leftovers: Leftovers) {}

  makeFolder(path: string): void {
    if (statsOf(path)?.isDirectory()) return;
    this.makeFolder(dirname(path));
    mkdirSync(this.leftovers.expect(path));
    this.createdFolders.push(path);
    this.reversals.push(() => rmdirSync(path));
  }

  /** Until the end, the file waits in the same folder as `beside`. */
  remove(path: string, beside = path): void {
    const aside = this.leftovers.expect(temporaryBeside(beside));
    rename(path, aside);
    this.setAside.push(aside);
    this.reversals.push(() => rename(aside, path));
  }

  /** Removes a folder if it holds nothing. */
  removeFolder(path: string): void {
    if (succeeds(() => rmdirSync(path))) this.reversals.push(() => mkdirSync(path));
  }

  /** Puts the new content beside `path`, and gives its temporary name. */
  stage(path: string, content: NewContent): string {
    this.makeFolder(dirname(path));
    const staged = this.leftovers.expect(temporaryBeside(path));
    this.reversals.push(() => rmSync(staged, { force: true }));
    if (content.kind === "link") {
      symlinkSync(content.target, staged);
      return staged;
    }
    const existing = statsOf(path);
    const old = existing?.isFile() ? existing : undefined;
    const mode = content.mode ?? (old && old.mode & 0o7777);
    if (content.kind === "write") writeFileSync(staged, content.content, { flag: "wx", mode });
    else if (content.kind === "copy" || !succeeds(() => linkSync(content.file, staged))) {
      copyFileSync(content.file, staged, constants.COPYFILE_EXCL);
    }
    const { uid, gid } = statSync(staged);
    if (old && (old.uid !== uid || old.gid !== gid)) succeeds(() => chownSync(staged, old.uid, old.gid));
    if (mode !== undefined) chmodSync(staged, mode);
    return staged;
  }

  /** The old file lives on under a second name, so that `path` is never missing where the disk has hard links. */
  install(staged: string, path: string): void {
    const old = statsOf(path);
    if (old && !old.isDirectory()) {
      const aside = this.leftovers.expect(temporaryBeside(path));
      if (!old.isFile() || !succeeds(() => linkSync(path, aside))) rename(path, aside);
      this.setAside.push(aside);
      this.reversals.push(() => rename(aside, path));
    }
    rename(staged, path);
    if (!old) this.reversals.push(() => rmSync(path));
  }

  /** False if something could not be put back. */
  reverse(): boolean {
    const restored = this.reversals.toReversed().map(succeeds).every(Boolean);
    // What could not be put back may be the only copy, and is not to be cleared away.
    if (restored) this.finish();
    else succeeds(() => this.leftovers.forget());
    return restored;
  }

  finish(): void {
    for (const aside of this.setAside) succeeds(() => rmSync(aside, { force: true }));
    succeeds(() => this.leftovers.forget());
  }
}
