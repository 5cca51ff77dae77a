import { asExpected, BridgeError, EXIT } from "../base/errors.ts";
import { readIfPresent } from "../base/files.ts";
import { loadProject } from "../config/load.ts";
import { describeTarget } from "../config/target.ts";
import type { Project } from "../config/types.ts";
import type { Context } from "../transport/context.ts";

type Settings = Pick<Context, "project" | "target">;

/** Time for an editor to finish saving. */
const SAVE_MS = 100;

const ADDRESS = ["host", "user", "port", "sshKey", "transport", "remotePath"] as const;

/** Follows the config file while a watch runs. */
export class ConfigChanges {
  private seen: string | undefined;

  constructor(private readonly context: Omit<Context, "transport">) {
    this.seen = this.read();
  }

  /** The new settings, if a target's have changed. A config that does not load is reported, and changes nothing. */
  async check(): Promise<Settings | undefined> {
    if (this.read() === this.seen) return undefined;
    await Bun.sleep(SAVE_MS);
    this.seen = this.read();
    const { target: old, caller } = this.context;
    const project = this.load();
    if (!project) return undefined;
    const target = project.targets.get(old.name);
    // A branch switch can bring another config along, and must not start an upload to another server.
    if (!target || ADDRESS.some((key) => target[key] !== old[key])) {
      throw new BridgeError(`Stopped: the config changed where or how to reach ${describeTarget(old)}.`, {
        code: "config_changed",
        hint: "Check the config, and start `remote-bridge watch` again.",
        exitCode: EXIT.usage,
      });
    }
    if (Bun.deepEquals(project.targets, this.context.project.targets)) return undefined;
    caller.emit({ type: "note", message: "The config changed: using the new settings." });
    return { project, target };
  }

  private load(): Project | undefined {
    try {
      const { configPath, root } = this.context.project;
      return loadProject({ config: configPath, cwd: root });
    } catch (error) {
      const expected = asExpected(error);
      if (!expected) throw error;
      const message = `${expected.message}\nCarrying on with the config as it was.`;
      this.context.caller.emit({ type: "warning", message });
      return undefined;
    }
  }

  private read(): string | undefined {
    try {
      return readIfPresent(this.context.project.configPath)?.toString("latin1");
    } catch {
      // Loading it will say why.
      return undefined;
    }
  }
}
