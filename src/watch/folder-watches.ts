import { type FSWatcher, watch } from "node:fs";
import { join, sep } from "node:path";
import { errnoOf } from "../base/errors.ts";

/** The scan deals with these: the folder is gone, or it cannot be read either. */
const ABOUT_ONE_FOLDER = ["ENOENT", "ENOTDIR", "EACCES", "EPERM"];

export interface Listener {
  /** The path is absolute; undefined when the system did not say what changed. */
  changed(path: string | undefined): void;
  /** There will be no more events. */
  failed(error: unknown): void;
}

/** One watch a folder. A recursive watch would cover ignored trees too, and spend the system's limit on them. */
export class FolderWatches {
  private readonly watchers = new Map<string, FSWatcher>();
  private isClosed = false;

  constructor(
    private readonly listener: Listener,
    private readonly open: typeof watch = watch,
  ) {}

  add(folder: string): void {
    if (this.isClosed || this.watchers.has(folder)) return;
    try {
      const watcher = this.open(folder, (type, name) => {
        const path = name ? join(folder, name) : undefined;
        if (type === "rename" && path) this.forget(path);
        this.listener.changed(path);
      });
      this.watchers.set(folder, watcher);
      watcher.on("error", () => {
        this.forget(folder);
        this.listener.changed(undefined);
      });
    } catch (error) {
      if (ABOUT_ONE_FOLDER.includes(errnoOf(error) ?? "")) return;
      this.close();
      this.listener.failed(error);
    }
  }

  keepOnly(isWanted: (folder: string) => boolean): void {
    for (const [folder, watcher] of this.watchers) {
      if (isWanted(folder)) continue;
      watcher.close();
      this.watchers.delete(folder);
    }
  }

  close(): void {
    this.isClosed = true;
    this.keepOnly(() => false);
  }

  /** A watch follows the folder and not its name, so it is of no use once the name was removed or reused. */
  private forget(path: string): void {
    if (this.watchers.has(path)) this.keepOnly((folder) => folder !== path && !folder.startsWith(path + sep));
  }
}
