import { usageError } from "../base/errors.ts";
import { KeyProblem } from "./problems.ts";
import { targetShape } from "./schema.ts";
import { toTarget } from "./target.ts";
import type { Project, Target } from "./types.ts";

/** Starts the name of a target that is a host of ssh_config, and no part of any project. */
export const HOST_PREFIX = "ssh:";

export function isHost({ name, remotePath }: Target): boolean {
  return name.startsWith(HOST_PREFIX) && remotePath === "~";
}

/** False for the stand-in that holds only hosts, whose `root` is just the current folder. */
export function isRealProject({ targets }: Project): boolean {
  return ![...targets.values()].every(isHost);
}

/** Commands start in the home folder, and every other setting has its default. */
export function hostTarget(address: string): Target {
  const name = HOST_PREFIX + address;
  try {
    return toTarget(name, targetShape.read(new Map(Object.entries({ host: address, remote_path: "~" })), []), "/");
  } catch (error) {
    if (!(error instanceof KeyProblem)) throw error;
    const hint = "Write ssh:ALIAS or ssh:USER@HOST. A port belongs in ssh_config.";
    throw usageError(`"${name.slice(0, 200)}" does not name a host.`, hint);
  }
}
