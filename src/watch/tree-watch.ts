import { type FSWatcher, watch } from "node:fs";
import { join } from "node:path";
import { isInside } from "../base/folders.ts";
import { FolderWatches, type Listener } from "./folder-watches.ts";

export type Watches = Pick<FolderWatches, "add" | "keepOnly" | "close">;

/**
 * One recursive watch on the project, as macOS and Windows offer. There, a watch for each folder would restart the
 * event stream each time, or keep folders from being renamed. Folders outside the project still get their own.
 */
class TreeWatch implements Watches {
  private readonly others: FolderWatches;
  private tree: FSWatcher | undefined;
  private isClosed = false;

  constructor(
    private readonly root: string,
    private readonly listener: Listener,
    private readonly open: typeof watch = watch,
  ) {
    const changed = (path: string | undefined): void => {
      // The project's own name was removed or reused.
      if (path === root) this.forget();
      listener.changed(path);
    };
    this.others = new FolderWatches({ ...listener, changed }, open);
  }

  add(folder: string): void {
    const { root, listener } = this;
    if (!isInside(root, folder)) this.others.add(folder);
    else if (!this.tree && !this.isClosed) {
      try {
        this.tree = this.open(root, { recursive: true }, (_type, name) =>
          listener.changed(name ? join(root, name) : undefined),
        );
        this.tree.on("error", () => {
          this.forget();
          listener.changed(undefined);
        });
      } catch (error) {
        this.close();
        listener.failed(error);
      }
    }
  }

  keepOnly(isWanted: (folder: string) => boolean): void {
    this.others.keepOnly(isWanted);
  }

  close(): void {
    this.isClosed = true;
    this.forget();
    this.others.close();
  }

  private forget(): void {
    this.tree?.close();
    this.tree = undefined;
  }
}

export function watchesFor(
  root: string,
  listener: Listener,
  open?: typeof watch,
  platform: string = process.platform,
): Watches {
  return ["darwin", "win32"].includes(platform)
    ? new TreeWatch(root, listener, open)
    : new FolderWatches(listener, open);
}
