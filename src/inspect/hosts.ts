import { realpathSync } from "node:fs";
import { BridgeError, EXIT } from "../base/errors.ts";
import { didYouMean } from "../base/nearest.ts";
import { addressOf } from "../config/address.ts";
import { HOST_PREFIX, hostTarget } from "../config/hosts.ts";
import type { Project, Target } from "../config/types.ts";
import { configFiles } from "../transport/ssh-config/config.ts";
import { type Host, hostAliases, hostLines } from "../transport/ssh-config/hosts.ts";
import { matchesList } from "../transport/ssh-config/patterns.ts";
import { formatRows } from "./rows.ts";
import { listTargets } from "./targets.ts";

export function formatHosts(hosts: Host[]): string {
  if (hosts.length === 0) return `${configFiles(process.env)[0]} names no host.`;
  const rows = hosts.map(({ alias, hostname, user, port, jump }) => [
    HOST_PREFIX + alias,
    addressOf({ user, host: hostname, port: port === 22 ? undefined : port }),
    jump === null ? "" : `through ${jump}`,
  ]);
  return formatRows([["TARGET", "SERVER", ""], ...rows]);
}

/** A project's own names come first, and its default target stays the default. */
function withTargets(project: Project | undefined, hosts: Target[]): Project {
  const base: Project = project ?? {
    name: "ssh",
    root: realpathSync("."),
    configPath: configFiles(process.env)[0],
    defaultTarget: undefined,
    targets: new Map(),
    emptyTargets: [],
    groups: new Map(),
  };
  const added = hosts.filter(({ name }) => !base.targets.has(name) && !base.groups.has(name));
  return {
    ...base,
    defaultTarget: base.defaultTarget ?? listTargets(base).default ?? undefined,
    targets: new Map([...base.targets, ...added.map((host) => [host.name, host] as const)]),
  };
}

/** A bare word that ssh_config does not know is a slip, which a search domain could turn into some other machine. */
function namedHost(address: string): Target {
  const target = hostTarget(address);
  const isKnown = (patterns: string[]): boolean =>
    matchesList(
      address,
      patterns.filter((pattern) => pattern !== "*"),
    );
  if (/[.:@]|^localhost$/.test(address) || hostLines(process.env).some(isKnown)) return target;
  throw new BridgeError(`ssh_config has no host "${address}".`, {
    code: "unknown_target",
    hint: `${didYouMean(address, hostAliases(process.env))}See \`remote-bridge hosts\`, or write ssh:USER@HOST.`,
    exitCode: EXIT.usage,
  });
}

/** The project, or a stand-in where there is none, with a target for each `ssh:ALIAS` among `names`. */
export function withNamedHosts(project: Project | undefined, names: string[]): Project {
  const isOwn = (name: string): boolean => !!project && (project.targets.has(name) || project.groups.has(name));
  const wanted = names.filter((name) => name.startsWith(HOST_PREFIX) && !isOwn(name));
  return withTargets(
    project,
    wanted.map((name) => namedHost(name.slice(HOST_PREFIX.length))),
  );
}

/** The aliases that `--hosts` takes in: OpenSSH's patterns, with commas between them. */
export function aliasesMatching(patterns: string[]): string[] {
  const list = patterns.flatMap((each) => each.split(/[\s,]+/));
  return hostAliases(process.env).filter((alias) => matchesList(alias, list));
}

/** For an agent: only listed hosts, read-only, and with what the project forbids on the same host forbidden too. */
export function withSharedHosts(project: Project | undefined, aliases: string[]): Project {
  const hosts = aliases.map((alias): Target => {
    const twins = [...(project?.targets.values() ?? [])].filter(({ host }) => host === alias);
    return {
      ...hostTarget(alias),
      mode: "readonly",
      requireConfirmation: twins.some(({ requireConfirmation }) => requireConfirmation),
      blockedPatterns: twins.flatMap(({ blockedPatterns }) => blockedPatterns),
      allowedCommands: twins.flatMap(({ allowedCommands }) => allowedCommands),
      device: twins.find(({ device }) => device)?.device,
    };
  });
  return withTargets(project, hosts);
}
