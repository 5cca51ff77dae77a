import { join } from "node:path";
import { ROOT } from "./compile.ts";
import { importCycles, upwardImports } from "./layers.ts";

function passes(tool: string, ...args: string[]): boolean {
  const program = join(ROOT, "node_modules/.bin", tool);
  return Bun.spawnSync([program, ...args], { cwd: ROOT, stdio: ["ignore", "inherit", "inherit"] }).success;
}

const checks = [passes("biome", "check", "--error-on-warnings"), passes("tsc"), passes("tsc", "-p", "src/web/page")];
const problems = [upwardImports, importCycles].flatMap((check) => check(join(ROOT, "src")));
for (const problem of problems) console.error(problem);
process.exit(checks.every(Boolean) && problems.length === 0 ? 0 : 1);
