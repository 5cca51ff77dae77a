import { existsSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../base/shell.ts";

export interface Suggestions {
  kinds: string[];
  exclude: string[];
  beforeRestart: string[];
  restartCmd: string;
  logs: string[];
}

interface Kind extends Partial<Omit<Suggestions, "kinds">> {
  name: string;
  /** Any one of these files shows the kind. */
  markers: string[];
}

const NODE_INSTALLS: [lockfile: string, command: string][] = [
  ["pnpm-lock.yaml", "pnpm install --frozen-lockfile"],
  ["yarn.lock", "yarn install --frozen-lockfile"],
  ["bun.lock", "bun install --frozen-lockfile"],
  ["package-lock.json", "npm ci"],
];

/** In order of who decides the restart: a Laravel app with a package.json is not run by pm2. */
function kindsFor(service: string, has: (file: string) => boolean): Kind[] {
  const systemd = { restartCmd: `sudo systemctl restart ${quote(service)}`, logs: [`journal:${service}`] };
  return [
    {
      name: "Docker Compose",
      markers: ["compose.yaml", "compose.yml", "docker-compose.yaml", "docker-compose.yml"],
      beforeRestart: [],
      restartCmd: "docker compose up -d --build",
      logs: [`docker:${service}`],
    },
    {
      name: "Laravel",
      markers: ["artisan"],
      exclude: ["/storage/logs/*.log"],
      restartCmd: "php artisan optimize",
      logs: ["storage/logs/laravel.log"],
    },
    {
      name: "PHP",
      markers: ["composer.json"],
      exclude: ["/vendor/"],
      beforeRestart: ["composer install --no-dev"],
      restartCmd: "sudo systemctl reload php-fpm",
    },
    { name: "Rails", markers: ["bin/rails"], exclude: ["/log/", "/tmp/"], ...systemd, logs: ["log/production.log"] },
    { name: "Ruby", markers: ["Gemfile"], exclude: ["/vendor/bundle/"], beforeRestart: ["bundle install"], ...systemd },
    {
      name: "Python",
      markers: ["requirements.txt", "pyproject.toml", "manage.py", "Pipfile"],
      exclude: ["__pycache__/", "/.venv/", "/venv/", "/db.sqlite3"],
      beforeRestart: [
        has("requirements.txt") ? ".venv/bin/pip install -r requirements.txt" : ".venv/bin/pip install .",
      ],
      ...systemd,
    },
    {
      name: "Rust",
      markers: ["Cargo.toml"],
      exclude: ["/target/"],
      beforeRestart: ["cargo build --release"],
      ...systemd,
    },
    { name: "Go", markers: ["go.mod"], beforeRestart: ["go build"], ...systemd },
    {
      name: "Node",
      markers: ["package.json"],
      exclude: ["node_modules/"],
      beforeRestart: [NODE_INSTALLS.find(([lockfile]) => has(lockfile))?.[1] ?? "npm install"],
      restartCmd: `pm2 restart ${quote(service)}`,
      logs: [`~/.pm2/logs/${service}-error.log`],
    },
  ];
}

export function suggestionsFor(root: string, projectName: string): Suggestions {
  const service = projectName.replace(/[^\w.-]+/g, "-");
  const has = (file: string): boolean => existsSync(join(root, file));
  const found = kindsFor(service, has).filter(({ markers }) => markers.some(has));
  return {
    kinds: found.map(({ name }) => name),
    exclude: found.flatMap(({ exclude = [] }) => exclude),
    beforeRestart: found.find((kind) => kind.beforeRestart)?.beforeRestart ?? [],
    restartCmd: found.find((kind) => kind.restartCmd)?.restartCmd ?? `sudo systemctl restart ${quote(service)}`,
    logs: found.find((kind) => kind.logs)?.logs ?? [],
  };
}
