import { BridgeError, EXIT } from "../base/errors.ts";
import { didYouMean } from "../base/nearest.ts";
import { configError } from "./file.ts";
import { loadProject, loadProjectIfAny } from "./load.ts";
import type { Project, Target } from "./types.ts";

export interface Selection {
  name: string;
  isGroup: boolean;
  targets: Target[];
}

function targetError(message: string, hint: string): BridgeError {
  return new BridgeError(message, { code: "unknown_target", hint, exitCode: EXIT.usage });
}

/** With one of two targets commented out, the default would silently become the other, which may be production. */
function refuseEmptyTarget({ emptyTargets, configPath }: Project, meant: string | undefined): void {
  const empty = emptyTargets.find((name) => meant === undefined || name === meant);
  if (empty === undefined) return;
  const hint = "Give it its settings, remove its name too, or name another target with --target.";
  throw configError(`${configPath}: the target "${empty}" has no settings.`, hint);
}

/** The one target that has this `user@host`. Two folders on one server must be told apart by name. */
function selectByAddress({ targets }: Project, address: string): Selection {
  const { addressOf, targetsAt } = require("./address.ts") as typeof import("./address.ts");
  const [target, ...others] = targetsAt(targets.values(), address);
  if (target && others.length === 0) return { name: target.name, isGroup: false, targets: [target] };
  const listed = (target ? [target, ...others] : [...targets.values()]).map((each) =>
    each.transport === "local" ? each.name : `${each.name} (${addressOf(each)})`,
  );
  throw targetError(
    `${target ? "Several targets have" : "No target has"} the address "${address}".`,
    `Name one of: ${listed.join(", ")}.`,
  );
}

/** The target or group called `wanted`, or the target at that address, else the default one. */
export function selectTargets(project: Project, wanted: string | undefined): Selection {
  const { targets, groups, defaultTarget } = project;
  const known = [...targets.keys(), ...groups.keys()];
  const name = wanted ?? defaultTarget ?? (targets.size === 1 ? known[0] : known.find((each) => each === "staging"));
  refuseEmptyTarget(project, wanted ?? defaultTarget ?? (targets.has("staging") ? "staging" : undefined));
  if (name === undefined) {
    const hint = `Pass --target with one of ${known.join(", ")}, or set default_target.`;
    throw targetError("There are several targets, and none is the default.", hint);
  }
  if (!known.includes(name)) {
    if (name.includes("@") && !name.startsWith("ssh:")) return selectByAddress(project, name);
    const hint = `${didYouMean(name, known)}The config has: ${known.join(", ")}.`;
    throw targetError(`Unknown target "${name}".`, hint);
  }
  const members = groups.get(name) ?? [name];
  return { name, isGroup: groups.has(name), targets: members.flatMap((member) => targets.get(member) ?? []) };
}

/** For work that makes sense on one server only. */
export function selectTarget(project: Project, wanted: string | undefined): Target {
  const { name, targets } = selectTargets(project, wanted);
  if (targets.length === 1 && targets[0]) return targets[0];
  const members = targets.map((target) => target.name).join(", ");
  throw targetError(`"${name}" is a group, and this works on one target at a time.`, `Name one of: ${members}.`);
}

/** With `isOptional` and no target named, a missing config or default target gives no targets instead of an error. */
export function findTargets(
  { config, target }: { config: string | undefined; target: string | undefined },
  { isOptional }: { isOptional: boolean },
): { project: Project | undefined; targets: Target[]; group: string | undefined } {
  const mayLack = isOptional && target === undefined;
  const project = mayLack ? loadProjectIfAny({ config }) : loadProject({ config });
  try {
    const selected = project && selectTargets(project, target);
    return { project, targets: selected?.targets ?? [], group: selected?.isGroup ? selected.name : undefined };
  } catch (error) {
    if (mayLack) return { project, targets: [], group: undefined };
    throw error;
  }
}
