import { parse } from "yaml";
import { type Facts, has, type Keys, releasesFor, type Stack, textOf, withSudo } from "./stack.ts";

export const COMPOSE_FILES = ["compose.yaml", "compose.yml", "docker-compose.yaml", "docker-compose.yml"];

export function staticSite(facts: Facts): Stack {
  const { url, host } = facts.server?.site ?? {};
  const guesses: Keys = { health_check: { url: "http://127.0.0.1/", host: "www.example.com" } };
  return { keys: { releases: releasesFor(facts), health_check: url ? { url, host } : undefined }, guesses };
}

export function php(facts: Facts): Stack {
  const { fpmUnit, site, isRoot, freeSudo = "" } = facts.server ?? {};
  const { keys, guesses } = staticSite(facts);
  const isLaravel = has(facts, "artisan");
  const reload = withSudo(facts, `systemctl reload ${fpmUnit ?? "php-fpm"}`);
  // PHP remembers where `current` led, unless nginx hands it the real path.
  // A reload fails the requests that are under way, so it is left out where nothing needs it.
  const isKnown = keys.releases !== undefined && site !== undefined;
  const mayReload = isRoot || /NOPASSWD: *ALL|reload \S*fpm/.test(freeSudo);
  const reloads = fpmUnit !== undefined && (isKnown ? !site.settings.includes("$realpath_root") : mayReload);
  const install = has(facts, "composer.json") ? ["composer install --no-dev --no-interaction"] : [];
  return {
    keys: {
      ...keys,
      before_restart: [...install, ...(isLaravel ? ["php artisan optimize"] : [])],
      restart_cmd: reloads ? reload : undefined,
    },
    guesses: { ...guesses, restart_cmd: reload, migrate: isLaravel ? "php artisan migrate --force" : undefined },
    shared: isLaravel ? [".env", "/storage/"] : [".env"],
    logs: isLaravel ? ["storage/logs/laravel.log"] : [],
    notes:
      keys.releases && !reloads && !site
        ? ["In nginx, give PHP $realpath_root for $document_root, or it goes on running an old release."]
        : [],
  };
}

/** The port that the project's own image publishes, or a web server's. */
function publishedPort(facts: Facts): string | undefined {
  try {
    const text = COMPOSE_FILES.map((file) => textOf(facts, file)).find(Boolean) ?? "";
    const services = Object.values(parse(text, { logLevel: "silent" }).services) as {
      build?: unknown;
      image?: string;
      ports?: unknown[];
    }[];
    const web = services.filter(({ build, image = "" }) => build || /^(nginx|caddy|httpd)\b/.test(image));
    const ports = web.flatMap(({ ports = [] }) =>
      ports.map((port) => /^(?:[\d.]+:)?(\d+):\d+(?:\/tcp)?$/.exec(String(port))?.[1]),
    );
    return ports.find((port) => port !== undefined && port !== "443");
  } catch {
    return undefined;
  }
}

/** In place: Compose names a project, and so its volumes, after its folder, and the images are its releases. */
export function compose(facts: Facts): Stack {
  const port = publishedPort(facts);
  const check = { url: `http://127.0.0.1:${port ?? 3000}/` };
  return {
    keys: {
      before_restart: ["docker compose build"],
      restart_cmd: "docker compose up -d",
      health_check: port ? check : undefined,
    },
    guesses: { health_check: check },
    shared: [".env"],
    logs: ["compose:all"],
  };
}
