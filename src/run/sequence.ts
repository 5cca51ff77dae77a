import { sh } from "../base/shell.ts";
import type { Placement } from "../remote/command-script.ts";
import { assignedIn } from "../safety/gate.ts";
import { capture } from "../transport/capture.ts";
import type { Context } from "../transport/context.ts";
import { memoryOf, readShellState, shellFile } from "./shells.ts";

/** Commands that run one after another, each with the folder and variables that the one before left. */
export class Sequence {
  private readonly name = `apply.${crypto.randomUUID()}`;
  private started = 0;
  private isSaved = false;

  constructor(
    private readonly context: Context,
    private readonly commands: string[],
  ) {}

  /** Where the next command starts. A lone command has nothing to carry, and pays nothing for it. */
  async next(): Promise<Pick<Placement, "cwd" | "memory">> {
    const { context, name, commands } = this;
    if (commands.length < 2) return {};
    const state = this.started > 0 ? await readShellState(context, name, { consume: true }) : undefined;
    this.isSaved = ++this.started < commands.length;
    // The gate counts on every variable that an earlier command set, exported or not.
    const alsoSaved = this.isSaved ? assignedIn(commands[this.started - 1] ?? "") : [];
    const file = shellFile(context.target, name);
    return {
      cwd: state?.cwd,
      memory: memoryOf(file, state?.variables ?? new Map(), { saves: this.isSaved ? "always" : "never", alsoSaved }),
    };
  }

  /** After a failure, removes what the last command saved. */
  async close(): Promise<void> {
    if (this.isSaved)
      await capture(this.context, sh`rm -f ${shellFile(this.context.target, this.name)}`).catch(() => {});
  }
}
