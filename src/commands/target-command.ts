import { usageError } from "../base/errors.ts";
import { loadProjectIfAny } from "../config/load.ts";
import { selectTarget, selectTargets } from "../config/select.ts";
import type { Project } from "../config/types.ts";
import type { Group } from "../groups/group.ts";
import { type Context, withContext } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

/** These need no project, and so take `-t ssh:ALIAS`. So does `cp`, which reads its own targets. */
const HOST_COMMANDS = ["run", "status", "jobs", "tunnel"];

/** A command that works on a server. */
export abstract class TargetCommand extends BridgeCommand {
  /** True while `performOn` runs for one of a group's targets, even in a group of one. */
  protected isGroup = false;

  /** How many of a group's targets are worked on at once, where not the usual number. */
  protected readonly hostsAtOnce: number | undefined = undefined;

  /** Whether `--target` may name a group, in which case `performOn` runs once for each of its targets. */
  protected acceptsGroup(): boolean {
    return false;
  }

  protected abstract performOn(context: Context): Promise<Outcome | undefined>;

  /** Shows each host's text as soon as it is there, and a summary at the end. */
  protected async performOnGroup(group: Group): Promise<Outcome | undefined> {
    const { reportOnEachHost } = await import("../groups/group.ts");
    const options = { limit: this.hostsAtOnce, showsText: !this.json };
    return { fields: await reportOnEachHost(group, (context) => this.performOn(context), options) };
  }

  private async projectWithHost(name: string): Promise<Project> {
    const own = loadProjectIfAny({ config: this.config });
    if (own?.targets.has(name) || own?.groups.has(name)) return own;
    if (!HOST_COMMANDS.includes(this.path[0] ?? "")) {
      const hint = `Add the host to remotebridge.yaml. ssh:ALIAS works for ${HOST_COMMANDS.join(", ")} and cp.`;
      throw usageError(`\`${this.path.join(" ")}\` needs a project's target, which ${name} is not.`, hint);
    }
    return (await import("../inspect/hosts.ts")).withNamedHosts(own, [name]);
  }

  protected async perform(): Promise<Outcome | undefined> {
    const project = this.target?.startsWith("ssh:") ? await this.projectWithHost(this.target) : this.loadProject();
    const { name, isGroup, targets } = selectTargets(project, this.target);
    this.isGroup = isGroup && this.acceptsGroup();
    if (this.isGroup) return this.performOnGroup({ project, name, targets, caller: this.caller });
    const target = selectTarget(project, this.target);
    return withContext({ project, target, caller: this.caller }, (context) => this.performOn(context));
  }
}
