import { usageError } from "../../base/errors.ts";
import type { Project } from "../../config/types.ts";

/** One side of a copy. A remote one with no `target` is on the default target. */
export interface End {
  isRemote: boolean;
  target: string | undefined;
  path: string;
}

interface Setting {
  project: Project | undefined;
  /** What `:PATH` stands for. */
  target: string | undefined;
}

/** As for scp, a colon before any slash ends a name. `ssh:` and an IPv6 address in brackets have colons of their own. */
const REMOTE = /^((?:ssh:)?(?:[^/\\:[]*\[[^\]/]+\]|[^/\\:]*)):(.*)$/s;
const DRIVE = /^[a-z]:[/\\]/i;

function readEnd(text: string, { project, target }: Setting, platform: string): End {
  if (text === "" || text.includes("\0")) {
    throw usageError(`A path ${text ? "holds a NUL character" : "is empty"}.`, "Name a file or a folder, or `.`.");
  }
  if (platform === "win32" && DRIVE.test(text)) return { isRemote: false, target: undefined, path: text };
  const names = [...(project?.targets.keys() ?? []), ...(project?.groups.keys() ?? [])];
  const [known] = names.filter((name) => text.startsWith(`${name}:`)).sort((left, right) => right.length - left.length);
  const [, name, path] = known === undefined ? (REMOTE.exec(text) ?? []) : ["", known, text.slice(known.length + 1)];
  if (name === undefined) return { isRemote: false, target: undefined, path: text };
  if (name === "ssh" && known === undefined) throw usageError(`${text} has no path.`, "Write ssh:ALIAS:PATH.");
  return { isRemote: true, target: name || target, path: path || "." };
}

export function readEnds(
  source: string,
  destination: string,
  setting: Setting,
  platform: string = process.platform,
): { from: End; to: End } {
  const [from, to] = [readEnd(source, setting, platform), readEnd(destination, setting, platform)];
  if (!from.isRemote && !to.isRemote) {
    const hint = `Write the server's side as TARGET:PATH, or as :PATH for ${setting.target ?? "the default target"}.`;
    throw usageError("Both paths are on this machine.", hint);
  }
  // Ignoring it would copy to or from another server than the one that was meant.
  if (setting.target !== undefined && ![from.target, to.target].includes(setting.target)) {
    throw usageError(`The target is ${setting.target}, but neither path is there.`, "Write that side as :PATH.");
  }
  return { from, to };
}
