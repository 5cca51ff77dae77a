import { quote } from "../base/shell.ts";
import type { Server } from "./server.ts";
import { node, nodeBuild, nodeSetup } from "./stacks/node.ts";
import { python } from "./stacks/python.ts";
import { checkOn, type Facts, has, KEPT_RELEASES, knownService, type Stack, withSudo } from "./stacks/stack.ts";
import { COMPOSE_FILES, compose, php, staticSite } from "./stacks/web.ts";

export interface Suggestions extends Stack {
  kinds: string[];
  exclude: string[];
}

interface Kind {
  name: string;
  /** Any one of these files shows the kind. */
  markers: string[];
  exclude?: string[];
  stack(facts: Facts): Stack;
}

/** For a stack of which only the build is known. Without a service on the server, all of it is a guess. */
function builtBy(build: string[], logs: string[] = []): Kind["stack"] {
  return (facts) => {
    const service = knownService(facts);
    const restart = service?.restart ?? withSudo(facts, `systemctl restart ${quote(facts.name)}`);
    const keys = {
      before_restart: build,
      restart_cmd: restart,
      releases: facts.server?.layout === "releases" ? KEPT_RELEASES : undefined,
    };
    const { guesses } = checkOn(service?.port, undefined);
    return service
      ? { keys, guesses, logs: [service.log, ...logs] }
      : { keys: {}, guesses: { ...keys, ...guesses }, logs };
  };
}

/** In order of who decides the restart: a Laravel app with a package.json is not run by pm2. */
const KINDS: Kind[] = [
  { name: "Docker Compose", markers: COMPOSE_FILES, stack: compose },
  { name: "Laravel", markers: ["artisan"], exclude: ["/storage/logs/*.log"], stack: php },
  { name: "PHP", markers: ["composer.json", "index.php", "public/index.php"], exclude: ["/vendor/"], stack: php },
  {
    name: "Rails",
    markers: ["bin/rails"],
    exclude: ["/log/", "/tmp/"],
    stack: builtBy(["bundle install"], ["log/production.log"]),
  },
  { name: "Ruby", markers: ["Gemfile"], exclude: ["/vendor/bundle/"], stack: builtBy(["bundle install"]) },
  {
    name: "Python",
    markers: ["requirements.txt", "pyproject.toml", "manage.py", "Pipfile", "wsgi.py", "app.py"],
    exclude: ["__pycache__/", "/.venv/", "/venv/", "/db.sqlite3"],
    stack: python,
  },
  { name: "Rust", markers: ["Cargo.toml"], exclude: ["/target/"], stack: builtBy(["cargo build --release"]) },
  { name: "Go", markers: ["go.mod"], stack: builtBy(["go build"]) },
  { name: "Node", markers: ["package.json"], exclude: ["node_modules/"], stack: node },
];

const STATIC: Kind = { name: "a static site", markers: ["index.html", "public/index.html"], stack: staticSite };

export function suggestionsFor(root: string, projectName: string, server: Server | undefined): Suggestions {
  const facts = { root, name: projectName.replace(/[^\w.-]+/g, "-"), server };
  const isFound = ({ markers }: Kind): boolean => markers.some((file) => has(facts, file));
  const found = KINDS.some(isFound) ? KINDS.filter(isFound) : [STATIC].filter(isFound);
  const main = found[0]?.stack ?? builtBy([]);
  const stack = main(facts);
  const assets = (main === php || main === python) && has(facts, "package.json") ? nodeBuild(facts) : [];
  if (assets.length > 1) {
    stack.keys = {
      ...stack.keys,
      setup: nodeSetup(facts),
      before_restart: [...(stack.keys.before_restart ?? []), ...assets],
    };
  }
  return { ...stack, kinds: found.map(({ name }) => name), exclude: found.flatMap(({ exclude = [] }) => exclude) };
}
