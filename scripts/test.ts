import { availableParallelism } from "node:os";
import { compileIfStale, ROOT } from "./compile.ts";

interface Suite {
  /** Folders of `test/` that it leaves out. */
  without: string[];
  /** What it runs when no files are named. */
  filter?: string;
  needsBinary: boolean;
  workers: number;
  timeoutSeconds: number;
}

const cores = availableParallelism();

/** End-to-end tests mostly wait, so they get more workers than there are cores. */
const SUITES: Record<string, Suite> = {
  unit: { without: ["e2e", "system"], needsBinary: false, workers: cores, timeoutSeconds: 60 },
  default: { without: ["system"], needsBinary: true, workers: Math.min(cores + 2, 12), timeoutSeconds: 180 },
  system: { without: [], filter: "test/system/", needsBinary: true, workers: 2, timeoutSeconds: 900 },
};

const [name = "", ...args] = process.argv.slice(2);
const { without, filter, needsBinary, workers, timeoutSeconds } = SUITES[name] as Suite;
if (needsBinary) await compileIfStale();
const flags = [
  `--parallel=${process.env.TEST_WORKERS ?? workers}`,
  `--timeout=${timeoutSeconds * 1000}`,
  ...without.map((folder) => `--path-ignore-patterns=**/${folder}/**`),
];
const tests = Bun.spawnSync([process.execPath, "test", ...flags, ...(args.length > 0 || !filter ? args : [filter])], {
  cwd: ROOT,
  env: { ...process.env, TEST_SUITE: name },
  stdio: ["ignore", "inherit", "inherit"],
});
process.exit(tests.exitCode ?? 1);
