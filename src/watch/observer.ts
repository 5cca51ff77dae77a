import { existsSync, realpathSync, type watch } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { errnoOf, messageOf } from "../base/errors.ts";
import { isInside } from "../base/folders.ts";
import { asEarlier, type LocalTree, scanProject } from "../sync/local/scan.ts";
import type { Context } from "../transport/context.ts";
import { Alarm } from "./alarm.ts";
import { differenceOf, type Snapshot, withSaves } from "./snapshot.ts";
import { type Watches, watchesFor } from "./tree-watch.ts";

/** Quiet time and longest wait in milliseconds: for a save, and for what may be the middle of something larger. */
const AFTER_A_SAVE = [10, 300] as const;
const AFTER_AN_UPHEAVAL = [150, 2000] as const;
const MOST_FILES_OF_A_SAVE = 10;
const FALLBACK_INTERVAL_SECONDS = 1;

/** Tells when the project may have changed, and what it holds then. Events say where to look first; a scan decides. */
export class Observer {
  private readonly alarm: Alarm;
  private readonly watches: Watches | undefined;
  private tree: LocalTree | undefined;
  /** The paths that events have named since the last look; undefined when only a scan will do. */
  private hints: Set<string> | undefined;
  /** Not sent, or not in the project, and yet they decide what is sent. */
  private landmarks = new Set<string>();

  constructor(
    private readonly context: Omit<Context, "transport">,
    /** Set when polling. */
    public intervalSeconds: number | undefined,
    open?: typeof watch,
  ) {
    this.alarm = new Alarm(context.caller.signal);
    if (intervalSeconds !== undefined) return;
    this.watches = watchesFor(
      context.project.root,
      { changed: (path) => this.note(path), failed: (error) => this.fallBack(error) },
      open,
    );
  }

  /** Returns when it is time to look again, and after `limitMs` at the latest. */
  async wait(limitMs: number | undefined): Promise<void> {
    const limits = [limitMs, this.intervalSeconds && this.intervalSeconds * 1000].filter((ms) => ms !== undefined);
    await this.alarm.wait(limits.length > 0 ? Math.min(...limits) : undefined);
    await this.alarm.settle(...AFTER_A_SAVE);
  }

  /** The project as it is now, or undefined if that is as in `known`. */
  async look(known: Snapshot | undefined): Promise<Snapshot | undefined> {
    const { hints } = this;
    this.hints = this.intervalSeconds === undefined ? new Set() : undefined;
    if (!known) return this.scan();
    const saved = hints && withSaves(known, this.context.project.root, hints);
    if (saved) {
      // The scan follows once the save is on the server, in case an event was lost.
      this.alarm.ring();
      return saved;
    }
    const first = this.scan();
    // With no event since, equal times do mean an equal file, however fresh they were.
    const { changed, lost } = differenceOf(hints?.size === 0 ? { ...known, takenAt: 0 } : known, first);
    if (lost === 0 && changed <= MOST_FILES_OF_A_SAVE) return changed > 0 ? first : undefined;
    this.alarm.ring();
    await this.alarm.settle(...AFTER_AN_UPHEAVAL);
    const second = this.scan();
    return differenceOf(known, second).changed > 0 ? second : undefined;
  }

  close(): void {
    this.watches?.close();
  }

  private scan(): Snapshot {
    const { project, target } = this.context;
    const { root, configPath } = project;
    const takenAt = Date.now();
    const wanted = new Set<string>();
    const keepWatch = (folder: string): void => {
      wanted.add(folder);
      this.watches?.add(folder);
    };
    const earlier = this.tree && asEarlier(this.tree);
    this.tree = undefined;
    // Each folder is watched before it is listed, so that no change falls between the two.
    const tree = scanProject(project, target, {
      earlier,
      beforeReading: (folder) => keepWatch(folder === "" ? root : join(root, folder)),
    });
    this.tree = tree;
    const realConfig = existsSync(configPath) ? realpathSync(configPath) : configPath;
    this.landmarks = new Set([root, configPath, realConfig, ...tree.ruleFiles.keys()]);
    for (const path of this.landmarks) keepWatch(dirname(path));
    this.watches?.keepOnly((folder) => wanted.has(folder));
    return { tree, takenAt };
  }

  private note(file: string | undefined): void {
    const { root } = this.context.project;
    if (file === undefined || !this.tree || this.landmarks.has(file)) {
      this.hints = undefined;
    } else {
      if (!isInside(root, file)) return;
      const path = relative(root, file).replaceAll(sep, "/");
      const changesRules = [".gitignore", ".git"].includes(basename(file));
      if (!changesRules && !this.tree.concerns(path)) return;
      this.hints?.add(path);
      if (changesRules || (this.hints?.size ?? 0) > MOST_FILES_OF_A_SAVE) this.hints = undefined;
    }
    this.alarm.ring();
  }

  private fallBack(error: unknown): void {
    this.intervalSeconds = FALLBACK_INTERVAL_SECONDS;
    const cause = errnoOf(error) === "ENOSPC" ? "fs.inotify.max_user_watches is used up" : messageOf(error);
    const message = `Cannot get file events (${cause}), so polling every ${FALLBACK_INTERVAL_SECONDS} s.`;
    this.context.caller.emit({ type: "warning", message });
  }
}
