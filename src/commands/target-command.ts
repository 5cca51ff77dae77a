import { selectTarget, selectTargets } from "../config/select.ts";
import type { Group } from "../groups/group.ts";
import { type Context, withContext } from "../transport/context.ts";
import type { Outcome } from "../ui/reporter.ts";
import { BridgeCommand } from "./bridge-command.ts";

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

  protected async perform(): Promise<Outcome | undefined> {
    const project = this.loadProject();
    const { name, isGroup, targets } = selectTargets(project, this.target);
    this.isGroup = isGroup && this.acceptsGroup();
    if (this.isGroup) return this.performOnGroup({ project, name, targets, caller: this.caller });
    const target = selectTarget(project, this.target);
    return withContext({ project, target, caller: this.caller }, (context) => this.performOn(context));
  }
}
