import { addressOf } from "../config/address.ts";
import { selectTargets } from "../config/select.ts";
import type { Project, Target, TransportKind } from "../config/types.ts";
import { formatRows } from "./rows.ts";

interface ListedTarget {
  name: string;
  host: string;
  user: string | null;
  port: number | null;
  remote_path: string;
  transport: TransportKind;
  mode: Target["mode"];
  require_confirmation: boolean;
}

export interface TargetList {
  /** The target or group that is used without `--target`. */
  default: string | null;
  targets: ListedTarget[];
  groups: { name: string; targets: string[] }[];
}

function defaultOf(project: Project): string | null {
  try {
    return selectTargets(project, undefined).name;
  } catch {
    return null;
  }
}

/** From the config alone: connects nowhere. */
export function listTargets(project: Project): TargetList {
  return {
    default: defaultOf(project),
    targets: [...project.targets.values()].map((target) => ({
      name: target.name,
      host: target.host,
      user: target.user ?? null,
      port: target.port ?? null,
      remote_path: target.remotePath,
      transport: target.transport,
      mode: target.mode,
      require_confirmation: target.requireConfirmation,
    })),
    groups: [...project.groups].map(([name, targets]) => ({ name, targets })),
  };
}

function serverOf({ transport, user, host, port }: ListedTarget): string {
  return transport === "local"
    ? "(this machine)"
    : addressOf({ user: user ?? undefined, host, port: port ?? undefined });
}

export function formatTargets(list: TargetList): string {
  const notes = (name: string, ...more: (string | false)[]): string =>
    [name === list.default && "default", ...more].filter(Boolean).join(", ");
  const targets = list.targets.map((target) => [
    target.name,
    serverOf(target),
    target.remote_path,
    notes(target.name, target.mode === "readonly" && "readonly", target.require_confirmation && "asks first"),
  ]);
  const groups = list.groups.map(({ name, targets: members }) => [name, members.join(", "), notes(name)]);
  const tables = [[["TARGET", "SERVER", "PATH", ""], ...targets]];
  if (groups.length > 0) tables.push([["GROUP", "TARGETS", ""], ...groups]);
  return tables.map(formatRows).join("\n\n");
}
