import { posix } from "node:path";
import { quote } from "../../base/shell.ts";
import { checkOn, type Facts, has, healthPath, knownService, releasesFor, type Stack, textOf } from "./stack.ts";
import { staticSite } from "./web.ts";

interface Package {
  main?: unknown;
  scripts?: Record<string, unknown>;
}

const MANAGERS = [
  ["pnpm-lock.yaml", "pnpm", "pnpm install --frozen-lockfile"],
  ["yarn.lock", "yarn", "yarn install --frozen-lockfile"],
  ["bun.lock", "bun", "bun install --frozen-lockfile"],
  ["package-lock.json", "npm", "npm ci"],
] as const;

const ENTRIES = ["server", "app", "index", "src/server", "src/app", "src/index"].flatMap((name) =>
  ["js", "mjs", "cjs"].map((ending) => `${name}.${ending}`),
);

/** pm2 ends the old process with SIGINT, which drops its open requests unless something handles that. */
const DRAIN =
  'process.on("SIGINT", () => process.listenerCount("SIGINT") > 1 || require("cluster").worker?.once("disconnect", () => process.exit()).disconnect() || process.exit())';

function packageOf(facts: Facts): Package {
  try {
    return JSON.parse(textOf(facts, "package.json").replace(/^\ufeff/, "")) ?? {};
  } catch {
    return {};
  }
}

export function nodeBuild(facts: Facts): string[] {
  const [, manager = "npm", install = "npm install"] = MANAGERS.find(([lockfile]) => has(facts, lockfile)) ?? [];
  return packageOf(facts).scripts?.build ? [install, `${manager} run build`] : [install];
}

export function nodeSetup({ server }: Facts): string | undefined {
  return server?.hasNvmOnly ? ". ~/.nvm/nvm.sh" : undefined;
}

/** The file that node runs, unless `start` does more than that. */
function entryOf(facts: Facts, { main, scripts }: Package): string | undefined {
  if (typeof scripts?.start === "string") {
    const file = /^node ([\w./-]+)$/.exec(scripts.start.trim())?.[1];
    return file && /\.[cm]?js$/.test(file) ? posix.normalize(file) : undefined;
  }
  const files = [...(typeof main === "string" && /^[\w./-]+$/.test(main) ? [main] : []), ...ENTRIES];
  return files.find((file) => /\b(listen|serve)\(/.test(textOf(facts, file)));
}

/**
 * pm2 is given paths through `current`, which it resolves again at each reload, and its daemon must not start in a release,
 * which will be removed. Only in cluster mode does it reload with no gap.
 */
function pm2Command(name: string, entry: string | undefined): string {
  const inCluster = [
    `  echo '${DRAIN}' >.pm2-drain.cjs`,
    `  pm2 start "$app/${entry}" --name ${name} --cwd "$app" -i 1 --listen-timeout 30000 --kill-timeout 15000 --node-args "-r $HOME/.pm2-drain.cjs"`,
  ];
  return [
    "app=$PWD; cd",
    `if pm2 describe ${name} >/dev/null 2>&1; then pm2 reload ${name} --update-env; else`,
    ...(entry ? inCluster : [`  pm2 start npm --name ${name} --cwd "$app" -- start`]),
    "fi",
  ].join("\n");
}

export function node(facts: Facts): Stack {
  const found = packageOf(facts);
  const entry = entryOf(facts, found);
  const service = knownService(facts);
  const ecosystem = ["js", "cjs", "json"]
    .map((ending) => `ecosystem.config.${ending}`)
    .find((file) => has(facts, file));
  const build = { setup: nodeSetup(facts), before_restart: nodeBuild(facts) };
  if (!entry && !found.scripts?.start && !service && !ecosystem) {
    const site = found.scripts?.build || has(facts, "index.html") ? staticSite(facts) : undefined;
    const guesses = site ? site.guesses : { restart_cmd: `pm2 restart ${quote(facts.name)}` };
    return { ...site, keys: { ...site?.keys, ...build }, guesses };
  }

  // A built entry does not exist yet, but its source does.
  const files = [
    entry ?? "",
    ...[entry ?? "", ...ENTRIES].map((file) => file.replace(/^(dist|build)\//, "src/").replace(/\.js$/, ".ts")),
    ...ENTRIES,
  ];
  const source = files.map((file) => textOf(facts, file)).find(Boolean) ?? "";
  const isFramework = /^(next|nuxt) start$/.test(String(found.scripts?.start));
  const readsPort = isFramework || /\benv\.PORT\b|\bPORT\b.{0,40}= *process\.env/.test(source);
  const port =
    service?.port ??
    /\bPORT["']?: *["']?(\d+)/.exec(textOf(facts, ecosystem ?? ""))?.[1] ??
    (/dotenv/.test(source) ? /^PORT=["']?(\d+)/m.exec(textOf(facts, ".env"))?.[1] : undefined) ??
    /(?:\bPORT\b\W{0,20}?(?:\|\||\?\?|=)|\blisten\(|\bport\s*[:=])\s*["']?(\d{2,5})\b/.exec(source)?.[1];
  const setsPort = readsPort && !port && !service;
  const check = checkOn(setsPort ? "3000" : port, isFramework ? "/" : healthPath(source));
  const own = ecosystem ? `pm2 startOrReload ${ecosystem} --update-env` : pm2Command(quote(facts.name), entry);
  // An ecosystem file is read from its real folder, which pm2 then keeps.
  const isPinned = !service && ecosystem !== undefined && !textOf(facts, ecosystem).includes("/current");
  return {
    keys: {
      ...build,
      env: setsPort ? { PORT: "3000" } : undefined,
      releases: isPinned ? undefined : releasesFor(facts),
      trial: readsPort && check.keys.health_check ? (entry ? `node ${entry}` : "npm start") : undefined,
      restart_cmd: service?.restart ?? own,
      ...check.keys,
    },
    guesses: check.guesses,
    shared: [".env"],
    logs: [service?.log ?? `pm2:${ecosystem ? "all" : facts.name}`],
  };
}
