import type { ProjectFiles } from "../types.ts";

// Two commands can show by their own words that one stands in for the other, or takes it back.

/** Installers for one job. The first of each is the usual one on a server; a lock file says which a project uses. */
const INSTALLERS: Record<string, string>[] = [
  { npm: "package-lock.json", yarn: "yarn.lock", pnpm: "pnpm-lock.yaml", bun: "bun.lock" },
  { pip: "", conda: "environment.yml", poetry: "poetry.lock", uv: "uv.lock", pipenv: "Pipfile.lock" },
  { apt: "", dnf: "", yum: "", zypper: "", apk: "", pacman: "" },
];
const SYSTEM_INSTALLERS = 2;

export interface Installer {
  program: string;
  /** The same for two commands that do one job. */
  job: string;
  /** The lower, the better it suits the project. */
  rank: number;
}

export function installerOf(calls: string[], project: ProjectFiles): Installer | undefined {
  for (const call of calls.toReversed()) {
    const [program = "", ...args] = call.replace(/^apt-get/, "apt").split(" ");
    const family = INSTALLERS.findIndex((each) => Object.hasOwn(each, program));
    const locks = INSTALLERS[family];
    if (!locks) continue;
    const words = args.filter((word) => !/^(?:-.*|install|i|add|ci|run|pip|global)$/.test(word));
    // A package has another name on each system.
    const job = family === SYSTEM_INSTALLERS ? "system" : `${family} ${words.sort().join(" ")}`;
    const lock = locks[program];
    return { program, job, rank: lock && project.isFile(lock) ? -1 : Object.keys(locks).indexOf(program) };
  }
  return undefined;
}

const OPPOSITES: [does: RegExp, undoes: RegExp][] = [
  [/^docker.compose .*\b(?:up|start|restart)\b()/, /^docker.compose .*\b(?:down|stop)\b()/],
  [
    /^(?:systemctl|supervisorctl) (?:-\S+ )*(?:start|restart|reload|enable) (?:-\S+ )*([^\s.]+)/,
    /^(?:systemctl|supervisorctl) (?:-\S+ )*(?:stop|disable) (?:-\S+ )*([^\s.]+)/,
  ],
  [/^pm2 (?:start|restart|reload)\b()/, /^pm2 (?:stop|delete|kill)\b()/],
  [/^docker (?:run .*--name[ =]|start )(\S+)/, /^docker (?:stop|rm|kill) (?:-\S+ )*(\S+)/],
  [
    /^(?:npm|yarn|pnpm|pip|apt|apt-get) (?:install|i|add) (?:-\S+ )*(\S+)/,
    /^(?:npm|yarn|pnpm|pip|apt|apt-get) (?:uninstall|remove|purge) (?:-\S+ )*(\S+)/,
  ],
  [
    /(?:\bmigrate(?: deploy| --force|:latest)?|\bupgrade head)()$/,
    /(?:migrate:(?:rollback|undo|down)|db:rollback|\bdowngrade)\b()/,
  ],
];

/** What these calls start or install, and what they stop or remove, as keys that compare equal. */
export function effectsOf(calls: string[]): { does: string[]; undoes: string[] } {
  const keys = (side: 0 | 1): string[] =>
    OPPOSITES.flatMap((pair, index) =>
      calls.flatMap((call) => pair[side].exec(call)?.[1]?.replace(/^/, `${index} `) ?? []),
    );
  return { does: keys(0), undoes: keys(1) };
}
