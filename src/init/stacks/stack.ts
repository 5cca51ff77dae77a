import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../base/shell.ts";
import type { Server } from "../server.ts";

/** What `init` knows when it writes a config. */
export interface Facts {
  root: string;
  /** The project's name, as a service may be called. */
  name: string;
  server: Server | undefined;
}

/** A target's keys, as the config spells them. */
export interface Keys {
  env?: Record<string, string> | undefined;
  setup?: string | undefined;
  releases?: number | undefined;
  before_restart?: string[] | undefined;
  migrate?: string | undefined;
  trial?: string | undefined;
  restart_cmd?: string | undefined;
  health_check?: { url: string; host?: string | undefined } | undefined;
}

export interface Stack {
  keys: Keys;
  /** Guesses that may well fail. They are written as comments. */
  guesses?: Keys;
  shared?: string[];
  logs?: string[];
  /** What the user still has to do or know. */
  notes?: string[];
}

const LARGEST_READ_BYTES = 1_000_000;
export const KEPT_RELEASES = 5;

export function has({ root }: Facts, file: string): boolean {
  return existsSync(join(root, file));
}

/** Empty for a file that is missing, large or not a plain one. */
export function textOf({ root }: Facts, file: string): string {
  try {
    const stats = statSync(join(root, file));
    return stats.isFile() && stats.size <= LARGEST_READ_BYTES ? readFileSync(join(root, file), "utf8") : "";
  } catch {
    return "";
  }
}

/** Releases would leave a service or a site that uses `remote_path` itself on the old files for good. */
export function releasesFor({ server }: Facts): number | undefined {
  return server?.layout === "in place" ? undefined : KEPT_RELEASES;
}

export function withSudo({ server }: Facts, command: string): string {
  return server?.isRoot ? command : `sudo ${command}`;
}

/** How to restart the service that the server has for this project, and where its log is. */
export function knownService(facts: Facts): { restart: string; log: string; port: string | undefined } | undefined {
  const { service, mayUseSupervisor } = facts.server ?? {};
  if (!service) return undefined;
  const name = quote(service.name);
  const [restart = "", source] = {
    systemd: [withSudo(facts, `systemctl restart ${name}`), "journal"],
    "systemd --user": [`systemctl --user restart ${name}`, "journal"],
    supervisor: [`${mayUseSupervisor ? "" : "sudo "}supervisorctl restart ${name}`, "supervisor"],
    pm2: [`pm2 reload ${name} --update-env`, "pm2"],
  }[service.manager];
  const port = /(?:(?:-b|--bind)[ =]["']?[^\s:]*:|--port[ =]|\bPORT=|ListenStream=(?:\S*:)?)(\d{2,5})\b/.exec(
    service.settings,
  )?.[1];
  return { restart, log: `${source}:${service.name}`, port };
}

/** A path that the app answers, as far as its source shows. A wrong one would fail a deploy that works. */
export function healthPath(source: string): string | undefined {
  const routes = [...source.matchAll(/\b(?:get|route|use|all|path)\(\s*["'`](\/[^"'`]*)/g)].map(([, path]) => path);
  const named = /["'`](\/(?:up|healthz?|ping))["'`]/.exec(source)?.[1];
  const hasRouter = routes.length > 0 || /\b(express|fastify|koa|hono|flask|fastapi|django)\b/i.test(source);
  return named ?? (routes.includes("/") || !hasRouter ? "/" : undefined);
}

/** The check as a key where it is known to be right, else as a guess. */
export function checkOn(port: string | undefined, path: string | undefined): { keys: Keys; guesses: Keys } {
  const check = { health_check: { url: `http://127.0.0.1:${port ?? 3000}${path ?? "/"}` } };
  return port && path ? { keys: check, guesses: {} } : { keys: {}, guesses: check };
}
