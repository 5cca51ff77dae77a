import type { Environment } from "../destination.ts";
import { applyConfig } from "./config.ts";
import { type Directive, readDirectives } from "./config-file.ts";
import { allDirectives } from "./inputs.ts";
import { Settings } from "./settings.ts";

export interface Host {
  alias: string;
  hostname: string;
  user: string;
  port: number;
  /** The value of `ProxyJump`. */
  jump: string | null;
}

/** The patterns of each `Host` line, through every `Include`. */
export function hostLines(env: Environment): string[][] {
  return allDirectives(new Settings("", env)).flatMap(({ keyword, args }) => (keyword === "host" ? [args] : []));
}

/** The names that stand for one host each, in the order written. systemd's `.host` and its like are no servers. */
export function hostAliases(env: Environment): string[] {
  return [...new Set(hostLines(env).flat())].filter((name) => /^[\p{L}\p{N}_][\p{L}\p{N}_.:+=-]*$/u.test(name));
}

/** Connects nowhere and runs nothing, so a `Match exec` counts as not met. */
export async function listHosts(env: Environment): Promise<Host[]> {
  const files = new Map<string, Directive[]>();
  const read = (path: string): Directive[] => {
    if (!files.has(path)) files.set(path, readDirectives(path));
    return files.get(path) ?? [];
  };
  const hosts: Host[] = [];
  for (const alias of hostAliases(env)) {
    const settings = new Settings(alias, env);
    await applyConfig(settings, undefined, read);
    const { hostname, user, port } = settings;
    hosts.push({ alias, hostname, user, port, jump: settings.text("proxyjump") ?? null });
  }
  return hosts;
}
